"""The parts of branch and bound and of Benders' method that are the same for any problem."""

"""What the public Pyomo models share: their making, a user's changes to them, and their solve."""

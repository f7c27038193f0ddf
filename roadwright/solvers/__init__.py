"""The one way to HiGHS, Ipopt and any other solver that Pyomo knows."""

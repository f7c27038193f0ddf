"""The sets, data and constraints that several formulations share."""

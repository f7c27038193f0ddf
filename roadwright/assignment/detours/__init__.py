"""Equilibrium among the routes that are known, as a problem in the ways that they differ."""

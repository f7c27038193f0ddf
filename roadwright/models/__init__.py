"""Pyomo formulations, and the one adapter to the solvers. Import them only to build a model."""

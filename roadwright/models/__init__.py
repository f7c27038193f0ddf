"""The Pyomo formulations. Pyomo is slow to import, so import them only to build a model."""

"""The public Pyomo models: how each is built, and how its solution becomes an answer."""

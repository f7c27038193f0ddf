"""The TNTP format, and its public networks."""

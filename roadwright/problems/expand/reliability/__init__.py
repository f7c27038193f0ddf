"""Maruyama and others' objective: the chance that a trip meets no overloaded link."""

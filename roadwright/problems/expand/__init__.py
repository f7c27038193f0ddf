"""Continuous capacity design: the problem, its bound, and the methods that solve it."""

"""Exact methods that are built from many linear programs: branch and bound, and Benders."""

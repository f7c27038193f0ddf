"""Searches over a problem that they are handed, and the rules that stop them."""

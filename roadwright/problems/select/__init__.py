"""Choosing projects to build: their scores, and the methods that choose."""

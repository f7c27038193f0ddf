"""Fortification."""

"""Reserve capacity."""

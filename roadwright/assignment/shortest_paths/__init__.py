"""The routing graph, and least costs on it."""

"""Built-in networks and the readers of users' files."""

"""The user's questions, one a file, and what they share."""

"""Cells as people save them: encodings, separators, headers, numbers and ids."""

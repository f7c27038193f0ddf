"""The reader of a table of projects."""

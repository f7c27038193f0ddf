"""The public functions that belong to no one problem."""

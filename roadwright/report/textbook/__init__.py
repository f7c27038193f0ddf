"""A model as a textbook sets it: for the terminal, for a notebook and for LaTeX."""

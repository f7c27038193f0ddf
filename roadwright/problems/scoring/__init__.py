"""Many equilibria of one network, each with some links changed or closed."""

"""User equilibrium by gradient projection on stored paths."""

"""User equilibrium with flows by origin, shifted between paired alternative segments."""

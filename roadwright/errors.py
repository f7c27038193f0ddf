"""The two ways in which a run fails."""


class InputError(ValueError):
    """The data or a setting is wrong. The message names the place, the cause and the remedy."""


class SolverError(RuntimeError):
    """A solver failed on input that passed every check."""

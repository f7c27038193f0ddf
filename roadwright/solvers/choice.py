"""Which solver a user has asked for, and with what options. It imports no solver."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from roadwright.errors import InputError

SolverOptions = Mapping[str, Any] | str | Sequence[str]


@dataclass(frozen=True)
class Solver:
    """By default HiGHS for a linear model, and Ipopt for any other."""

    which: Any = None  # a name that Pyomo knows, or an object from its `SolverFactory`
    options: Mapping[str, Any] = field(default_factory=dict)  # in the solver's own words
    threads: int | None = None

    @classmethod
    def checked(cls, solver: Any, options: SolverOptions | None, threads: int | None) -> "Solver":
        return cls(solver, _as_options(options), threads)

    @property
    def name(self) -> str | None:
        if self.which is None or isinstance(self.which, str):
            return self.which
        return str(getattr(self.which, "name", None) or type(self.which).__name__)

    @property
    def is_highs(self) -> bool:
        """For a linear model."""
        return self.which in (None, "highs")

    @property
    def is_ipopt(self) -> bool:
        """For a nonlinear one."""
        return self.which in (None, "ipopt", "cyipopt")

    @property
    def flag(self) -> str | None:
        """The flag that asked for it, if any did."""
        return "--solver" if self.which is not None else "--solver-option" if self.options else None

    @property
    def settings(self) -> dict[str, Any]:
        return {"solver": self.name, "solver_option": dict(self.options) or None}


DEFAULT = Solver()


def _as_options(given: SolverOptions | None) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {str(key): getattr(v, "item", lambda v=v: v)() for key, v in given.items()}
    texts = given if isinstance(given, list | tuple) else [] if given is None else [given]
    options = {}
    for text in texts:
        key, equals, value = str(text).partition("=")
        if not key.strip() or not equals:
            raise InputError(
                f"--solver-option is {text!r}. Write KEY=VALUE, as in presolve=off, and repeat "
                "the flag for each option."
            )
        options[key.strip()] = _typed(value.strip())
    return options


def _typed(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            if text[-1:].isdigit():  # JSON holds no inf or nan
                return kind(text)
    return {"true": True, "false": False}.get(text.casefold(), text)

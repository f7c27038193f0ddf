"""A method's parameters: declared as the fields of a dataclass, and checked in one place."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import field, fields
from typing import Any, NamedTuple, TypeVar

from roadwright.errors import InputError
from roadwright.wording import suggestion

Method = TypeVar("Method")
Parameters = Mapping[str, float | None] | str | Sequence[str]


class Range(NamedTuple):
    least: float
    most: float = math.inf
    whole: bool = False
    strict: bool = False  # the ends themselves are out

    def holds(self, number: float) -> bool:
        inside = math.isfinite(number) and self.least <= number <= self.most
        at_an_end = number in (self.least, self.most)
        return inside and not (self.strict and at_an_end) and not (self.whole and number % 1)

    def __str__(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        if self.strict:
            below = f" and below {self.most:g}" if self.most < math.inf else ""
            return f"{kind} above {self.least:g}{below}"
        if self.most < math.inf:
            return f"{kind} from {self.least:g} to {self.most:,.0f}"
        return f"{kind} of {self.least:g} or more"


SHARE = Range(0, 1)
FRACTION = Range(0, 1, strict=True)
POSITIVE = Range(0, strict=True)
COUNT = Range(1, whole=True)


def size_from(least: int) -> Range:
    """Of a population, which is held in memory."""
    return Range(least, 10_000, whole=True)


def parameter(default: float | None, allowed: Range) -> Any:
    """A default of None stands for one that the method works out from the problem."""
    return field(default=default, metadata={"allowed": allowed})


def as_mapping(given: Parameters | None) -> dict[str, Any]:
    """From a mapping, or from text such as `f=0.5,cr=0.9`. Names are read in any case."""
    if isinstance(given, Mapping):
        pairs: list[Any] = list(given.items())
    else:
        texts = given if isinstance(given, list | tuple) else [] if given is None else [given]
        pairs = [part.split("=") for text in texts for part in str(text).split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"--parameters is {given!r}. Write NAME=VALUE, as in f=0.5,cr=0.9.")
    return {str(name).strip().casefold().replace("-", "_"): value for name, value in pairs}


def configure(method: type[Method], name: str, given: Mapping[str, Any]) -> Method:
    allowed = {each.name: each.metadata["allowed"] for each in fields(method)}  # type: ignore[arg-type]
    values = {}
    for key, value in given.items():
        if key not in allowed:
            known = f"Choose from: {', '.join(allowed)}." if allowed else "It takes none."
            raise InputError(
                f"--parameters: {name} has no parameter {key!r}{suggestion(key, allowed)}. {known}"
            )
        if value is None:
            continue
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not allowed[key].holds(number):
            raise InputError(f"--parameters: {key} is {value!r}. Give {allowed[key]}.")
        values[key] = int(number) if allowed[key].whole else number
    return method(**values)

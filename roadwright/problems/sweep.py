"""One study over a list of values of one setting."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from roadwright.errors import InputError
from roadwright.network import flag
from roadwright.problems.result import Result, Status
from roadwright.problems.view import SWEPT

Case = TypeVar("Case")
Kind = TypeVar("Kind", bound=Result)

_BEST_TO_WORST: list[Status] = ["optimal", "converged", "limit", "interrupted"]


_ONE_AMOUNT = re.compile(r"(?P<thousands>[1-9]\d{0,2}(,\d{3})+(\.\d+)?)|\d+,\d+%")


def listed(keyword: str, given: Any) -> list[Any]:
    """The values in a single value, a sequence, or text with commas."""
    if isinstance(given, str):
        values = [value.strip() for value in given.split(",")]
        # Nobody means a sweep over 1, 000 and 000.
        if any(len(value) > 1 and value[0] == "0" and value[1].isdigit() for value in values[1:]):
            raise InputError(
                f"{flag(keyword)} is {given!r}, but commas part the values of a sweep. Write "
                f"numbers without thousands separators, as in {given.replace(',', '')}, and with "
                "a decimal point."
            )
        return values
    values = list(given) if isinstance(given, Iterable) else [given]
    if not values:
        raise InputError(f"{flag(keyword)} is an empty list. Give at least one value.")
    return values


def list_warnings(keywords: Mapping[str, Any]) -> list[str]:
    """For each list that may be one amount, with a thousands separator or a decimal comma."""
    warnings = []
    for keyword in SWEPT:
        given = keywords.get(keyword)
        if isinstance(given, str) and (found := _ONE_AMOUNT.fullmatch(given.strip())):
            amount = found[0].replace(",", "" if found["thousands"] else ".")
            warnings.append(
                f"{flag(keyword)} {given} is a sweep over {' and '.join(found[0].split(','))}. If "
                f"you mean one amount, write {amount}."
            )
    return warnings


def sweep(cases: list[Case], solve: Callable[[Case], Kind]) -> Kind:
    """The last case's answer. With several, it also holds them all, and their total effort."""
    results = []
    for case in cases:
        results.append(solve(case))
        if results[-1].status == "interrupted":
            break
    if len(cases) == 1:
        return results[0]
    return replace(
        next(
            (result for result in reversed(results) if result.total_time is not None), results[-1]
        ),
        status=max((result.status for result in results), key=_BEST_TO_WORST.index),
        seconds=sum(result.seconds for result in results),
        evaluations=sum(result.evaluations for result in results),
        warnings=tuple(dict.fromkeys(note for result in results for note in result.warnings)),
        sweep=tuple(results),
    )


def is_sweep(keywords: Mapping[str, Any]) -> bool:
    return any(len(listed(name, keywords[name])) > 1 for name in SWEPT if keywords.get(name))

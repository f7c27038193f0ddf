"""Checks on the values that a caller passes. Messages name flags, which errors translate."""

import math
import numbers
from collections.abc import Collection

from roadwright.errors import InputError

# An exact method's tolerance: a finer gap is taken as this one.
LEAST_GAP = 1e-6


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def amount(keyword: str, value: object, *, positive: bool = False) -> float:
    """`value` as a finite number that is not negative, or above zero if `positive`."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number) or number < 0 or (positive and number == 0):
        allowed = "above 0" if positive else "of 0 or more"
        raise InputError(f"{flag(keyword)} is {value!r}. Give a number {allowed}.")
    return number


def budget_amount(given: object, full_cost: float) -> float:
    """An amount, or a share of `full_cost` such as `1%`."""
    try:
        if isinstance(given, str) and given.endswith("%"):
            return amount("budget", given[:-1]) / 100 * full_cost
        return amount("budget", given)
    except InputError:
        raise InputError(
            f"--budget is {given!r}. Give an amount of 0 or more, or a share such as 1%."
        ) from None


def whole(keyword: str, value: object, *, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{flag(keyword)} is {value!r}. Give a whole number of {least} or more.")
    return int(value)


def check_choice(keyword: str, value: object, allowed: Collection[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{flag(keyword)} is {value!r}. Choose from: {', '.join(allowed)}.")


def proof_gap(gap: object) -> float:
    if (value := amount("gap", gap)) >= 1:
        raise InputError(f"--gap is {gap!r}. Give a share below 1, such as 0.01 for 1%.")
    return max(value, LEAST_GAP)


def with_slack(budget: float) -> float:
    """A hair more, so that costs which add up to the budget on paper fit it."""
    return budget * (1 + 1e-12)

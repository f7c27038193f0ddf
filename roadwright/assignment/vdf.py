"""The volume-delay functions in compiled code, from the same source that NumPy runs."""

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

from roadwright.assignment.compiler import compile_instead, formula
from roadwright.network.vdf import FUNCTIONS, bpr
from roadwright.network.vdf.bpr import LEAST_VC

Delay = Callable[[int, bool, float, float, float, float], tuple[float, float]]


def _one_power_less(vc: Any, power: Any) -> Any:
    if power == 4.0:
        return vc * vc * vc
    if power == 1.0:
        return 1.0
    return vc if power == 2.0 else max(vc, LEAST_VC) ** (power - 1.0)


def _by_kind(functions: Sequence[ModuleType]) -> Delay:
    """A chain of tests, from the first kind to the last."""
    private, social = formula(functions[0].delay), formula(functions[0].marginal_delay)

    @formula
    def first(kind: int, marginal: bool, x: float, c: float, rise: float, shape: float) -> Any:
        return social(x, c, rise, shape) if marginal else private(x, c, rise, shape)

    if len(functions) == 1:
        return first
    rest = _by_kind(functions[1:])

    @formula
    def either(kind: int, marginal: bool, x: float, c: float, rise: float, shape: float) -> Any:
        if kind:
            return rest(kind - 1, marginal, x, c, rise, shape)
        return first(kind, marginal, x, c, rise, shape)

    return either


compile_instead(bpr.one_power_less, _one_power_less)
delay_and_slope = _by_kind(list(FUNCTIONS.values()))

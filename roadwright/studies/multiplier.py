"""The reserve multiplier of a network, by equilibrium solves on any engine."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from roadwright.equilibrium.bracket import OPEN, Bracket, narrowed, next_multiplier
from roadwright.equilibrium.engine import Traffic
from roadwright.network.arrays import Floats

Solve = Callable[[Floats, Any], Traffic]  # from capacities and a warm start


class Trial(NamedTuple):
    """More trips fill the links as today's trips fill narrower ones, which is what is solved."""

    multiplier: float
    traffic: Traffic
    bracket: Bracket

    @property
    def loads(self) -> Floats:
        return self.traffic.flow / self.traffic.curves.capacity


def trials(solve: Solve, capacity: Floats, tolerance: float) -> Iterator[Trial]:
    """The last one's bracket is within the tolerance."""
    bracket, start = OPEN, None
    while multiplier := next_multiplier(bracket, tolerance):
        trial = Trial(multiplier, solve(capacity / multiplier, start), bracket)
        bracket, start = narrowed(bracket, multiplier, trial.loads.max()), trial.traffic.start
        yield trial._replace(bracket=bracket)

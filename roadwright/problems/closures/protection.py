"""Which roads to protect against the worst closure: the covering decomposition.

A better protection must cover a road of every closure that is as bad as the present worst. So a
set-covering MILP over the known closures gives a lower bound, and the attack gives new closures.
"""

from typing import NamedTuple, Protocol

import numpy as np

from roadwright.network import Flags, Floats, dot
from roadwright.problems.closures.scores import Closure
from roadwright.solvers.highs import Highs, Row
from roadwright.stop import Reason, Stop

SAME = 1e-8  # totals that are closer than this share are ties


class Attacker(Protocol):
    def value(self, closure: Closure) -> float: ...

    def worst(self, exposed: Flags) -> Closure: ...

    def ceiling(self, exposed: Flags) -> float | None: ...

    def run(self, exposed: Flags) -> None: ...


class Protection(NamedTuple):
    roads: Flags
    worst: Closure  # its value is a lower bound for every protection
    stopped: Reason | None


def protect(attack: Attacker, exposed: Flags, cost: Floats, budget: float) -> Protection:
    """From no protection on. Once it is stopped, it goes on with the closures that are known."""
    roads, stopped = np.zeros(len(cost), np.bool_), None
    values: dict[Closure, float] = {(): attack.value(())}
    attacked, floor = set[bytes](), np.inf
    while True:
        worst = attack.worst(exposed & ~roads)
        if attack.value(worst) <= floor * (1 + SAME):
            if not stopped and roads.tobytes() not in attacked:
                attacked.add(roads.tobytes())
                try:
                    attack.run(exposed & ~roads)
                except Stop as stop:
                    stopped = stop.status
                continue
            if floor < np.inf:
                return Protection(roads, worst, stopped)
        values[worst] = attack.value(worst)
        roads, floor = _master(values, cost, budget)


def _master(values: dict[Closure, float], cost: Floats, budget: float) -> tuple[Flags, float]:
    """The cheapest cover of as many of the worst closures as fit, and the next one's value."""
    order = sorted(values, key=lambda own: (-values[own], len(own)))
    roads, low, high = np.zeros(len(cost), np.bool_), 0, order.index(())
    while low < high:
        middle = (low + high + 1) // 2
        if (cover := _cheapest_cover(order[:middle], cost, budget)) is None:
            high = middle - 1
        else:
            roads, low = cover, middle
    floor = values[order[low]]
    needed = [own for own in order[:low] if values[own] > floor * (1 + SAME)]
    cover = roads if len(needed) == low else _cheapest_cover(needed, cost, budget)
    return roads if cover is None else cover, floor


def _cheapest_cover(closures: list[Closure], cost: Floats, budget: float) -> Flags | None:
    """None if it costs more than the budget."""
    own, cover = (
        sorted({road for closure in closures for road in closure}),
        np.zeros(len(cost), np.bool_),
    )
    if own:
        highs, each = Highs(mip_abs_gap=0.0), np.arange(len(own), dtype=np.int32)
        highs.add_variables(np.zeros(len(own)), np.ones(len(own)), each)
        # A trifle on each keeps out a road that costs nothing and is not needed.
        highs.set_costs(
            each, 1e4 * np.minimum(cost[own] / (budget or 1e-300), 2.0) + 1e-6 * (cost[own] == 0)
        )
        highs.add_rows(
            [Row({own.index(road): -1.0 for road in closure}, -1.0) for closure in closures]
        )
        highs.solve(gap=0.0)
        cover[own] = highs.values() > 0.5
    return cover if dot(cost, cover.astype(np.float64)) <= budget else None

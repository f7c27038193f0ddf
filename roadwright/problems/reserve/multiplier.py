"""The reserve multiplier of a network, by equilibrium solves on any engine.

A link's V/C need not rise with demand: it may pass 1 and fall back as drivers find other routes.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from roadwright.assignment.engine import Engine, Traffic
from roadwright.errors import InputError
from roadwright.network import Floats, Routing
from roadwright.problems.reserve.bracket import FULL, OPEN, Bracket, narrowed, next_multiplier
from roadwright.wording import some

Solve = Callable[[float, Any], Traffic]  # from a multiplier and a warm start
Run = Callable[[Engine, Floats | None, Any], Traffic]  # an engine's solve, at these capacities

_WIDE_STEP, _STEP, _LEAST_STEP = 1.25, 1.04, 1.001  # as factors on the demand
_MOST_LATER = 60  # steps past the first overload
_EDGE = 1e-5  # how closely the ends of a later range are found, relatively


def multiplied(routing: Routing, make: Callable[[Routing], Engine], run: Run) -> Solve:
    """Only the V/C ratios of its traffic are those under the multiplied trips.

    Where times depend on flow / capacity alone, more trips fill the links as today's trips fill
    narrower ones. One engine then serves every multiplier.
    """
    engine = make(routing)
    if routing.time.is_of_ratio.all() and not routing.links.preload.any():
        return lambda multiplier, start: run(engine, routing.links.capacity / multiplier, start)

    def solve(multiplier: float, start: Any) -> Traffic:
        demand = replace(routing.demand, trips=routing.demand.trips * multiplier)
        return run(
            make(replace(routing, demand=demand)), None, start and start.carrying(demand.trips)
        )

    return solve


def check_preload(routing: Routing) -> None:
    links, full = (
        routing.links,
        (routing.links.preload >= routing.links.capacity) & routing.open_to.any(axis=0),
    )
    if full.any():
        raise InputError(
            f"{routing.provenance.network}: there is no reserve, since the preload alone fills "
            f"link {some(links.id[k] for k in np.flatnonzero(full))}. Lower it, or raise the "
            "capacity."
        )


class Trial(NamedTuple):
    multiplier: float
    traffic: Traffic
    bracket: Bracket

    @property
    def vc(self) -> Floats:
        return vc_of(self.traffic)


def vc_of(traffic: Traffic) -> Floats:
    """A link that nobody may use is not full, whatever its preload."""
    vc: Floats = traffic.vdf.vc(traffic.flow)
    return np.where((traffic.flow == 0) & (vc >= 1), 0.0, vc)


def trials(solve: Solve, tolerance: float, first: float | None = None) -> Iterator[Trial]:
    """The last one's bracket is within the tolerance.

    From a `first` multiplier it rises in short steps. With none, in those of the layouts' kernel.
    """
    bracket, last = OPEN, None
    multiplier = first or next_multiplier(bracket, tolerance)
    while multiplier:
        traffic = solve(multiplier, last and last.traffic.start)
        trial = Trial(multiplier, traffic, bracket)
        bracket = narrowed(bracket, multiplier, trial.vc.max())
        yield trial._replace(bracket=bracket)
        is_rising = first and bracket.high == math.inf
        multiplier = _step(last, trial) if is_rising else next_multiplier(bracket, tolerance)
        last = trial


def _step(last: Trial | None, trial: Trial) -> float:
    """No further than where any link would be full, if its V/C went on as it last did."""
    now, vc = trial.multiplier, trial.vc
    slope = vc / now if last is None else (vc - last.vc) / (now - last.multiplier)
    room = np.divide(1 - vc, slope, out=np.full(len(vc), np.inf), where=slope > 1e-100)
    most = now * (_WIDE_STEP if vc.max() < 0.5 else _STEP)
    return min(most, (now + max(float(room.min()), 0.0)) * _LEAST_STEP)


def later_fits(
    solve: Solve, overloaded: float, bound: float, hopeless: float
) -> Iterator[list[float]]:
    """The ranges of multipliers that fit, past one that is `overloaded` and up to the `bound`.

    Today's demand is always tried. The search ends where some V/C is `hopeless`.
    """
    start = None

    def greatest(multiplier: float) -> float:
        nonlocal start
        traffic = solve(multiplier, start)
        start = traffic.start
        return float(vc_of(traffic).max())

    def edge(fits: float, fails: float) -> float:
        while abs(fits - fails) > _EDGE * fits:
            middle = (fits + fails) / 2
            fits, fails = (middle, fails) if greatest(middle) <= FULL else (fits, middle)
        return fits

    if bound < overloaded * _LEAST_STEP:
        return
    count = min(math.ceil(math.log(bound / overloaded, _STEP)), _MOST_LATER)
    steps = np.geomspace(overloaded, bound * _LEAST_STEP, count + 1).tolist()
    opened = None
    for before, step in itertools.pairwise(sorted({*steps, min(max(1.0, overloaded), steps[-1])})):
        vc = greatest(step)
        if vc <= FULL and opened is None:
            opened = edge(step, before)
        elif vc > FULL and opened is not None:
            yield [opened, edge(before, step)]
            opened = None
        if vc > hopeless:
            return

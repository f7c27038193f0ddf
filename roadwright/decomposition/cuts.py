"""The designs that a budget allows, what is known of their worst cases, and the floor under all."""

from typing import Any, NamedTuple

import numpy as np

from roadwright.heuristics.threat import Hazard
from roadwright.models.highs import LinearProgram, Outcome
from roadwright.models.master import add_cut, keep_lanes, master_model
from roadwright.network.arrays import Floats, dot


class _Cut(NamedTuple):
    """Any design's worst case is at least `level` − Σ `gain` × its lanes above the least."""

    level: float
    gain: Floats


class Master:
    def __init__(self, hazard: Hazard, budget: float) -> None:
        lanes = hazard.lanes
        self.floor = 0.0
        self.least = lanes.least_added
        self._hazard, self._cost = hazard, lanes.cost
        self._spare = max(budget * (1 + 1e-12) - dot(lanes.cost, lanes.least_added), 0.0)
        unlimited = np.full(len(lanes.cost), np.inf)
        affordable = np.divide(self._spare, lanes.cost, unlimited, where=lanes.cost > 0)
        self._room: Floats = np.minimum(lanes.most_added - lanes.least_added, np.floor(affordable))
        self._cuts: dict[bytes, _Cut] = {}

    @property
    def most(self) -> Floats:
        """Every lane that the budget could buy on its own."""
        return self.least + self._room

    def learn(self, design: Floats, cost: float, dual: Floats) -> bool:
        """Add the tangent to a cost that is convex in the design. False if it is known."""
        key = design.tobytes() + dual.round(9).tobytes()
        gain = dual * self._hazard.lanes.capacity
        cut = _Cut(cost + dot(gain, design - self.least), gain * (self._room > 0))
        if key in self._cuts and self._cuts[key].level >= cut.level:
            return False
        self._cuts[key] = cut
        self.floor = max(self.floor, cut.level - dot(cut.gain, self._room))
        return True

    def solve(self, gap: float, *, strengthen: bool) -> Floats:
        """Raise the floor, and return the design that is best by the cuts, to within `gap`."""
        model, unit = self._model(self.floor, strengthen)
        outcome, design = self._optimise(model, gap)
        if outcome.bound is not None:
            self.floor = max(self.floor, outcome.bound * unit * (1 - 1e-9))
        if design is None:
            raise self._hazard.meter.stop()
        return design

    def nearest(self, centre: Floats, level: float) -> Floats | None:
        """A design that keeps many of `centre`'s lanes, and that no cut puts above `level`.

        Where there is none, the floor rises to `level`.
        """
        model, unit = self._model(level, strengthen=True)
        keep_lanes(model, centre > self.least, level / unit)
        outcome, design = self._optimise(model, 0.03)
        if outcome.end == "infeasible":
            self.floor = max(self.floor, level)
        elif design is None:
            raise self._hazard.meter.stop()
        return design

    def _model(self, base: float, strengthen: bool) -> tuple[Any, float]:
        """The master for worst cases of `base` or more, and the unit of its objective."""
        unit = max(base, 1e-3 * max(cut.level for cut in self._cuts.values())) / 1000 or 1.0
        model = master_model(self._room, self._cost, self._spare, base / unit)
        for level, gain in self._cuts.values():
            if level > base:
                # One whole lane that takes a cut down to the base need take it no further.
                clipped = np.minimum(gain, level - base) if strengthen else gain
                slight = clipped < 1e-8 * unit
                level -= dot(clipped * slight, self._room)
                add_cut(model, level / unit, clipped * ~slight / unit)
        return model, unit

    def _optimise(self, model: Any, gap: float) -> tuple[Outcome, Floats | None]:
        self._hazard.meter.count()
        program = LinearProgram(model, mip_feasibility_tolerance=1e-8)
        outcome = program.solve(stop=self._hazard.meter.stopped, gap=gap)
        if outcome.end != "optimal":
            return outcome, None
        extra = program.values()[program.columns(model.added.values())].round() + 0.0
        extra *= self._usefulness() > 0
        while dot(self._cost, extra) > self._spare:  # by the solver's tolerance
            extra[np.argmin(np.where(extra * self._cost > 0, self._cost, np.inf))] -= 1
        return outcome, self.least + extra

    def spend(self, design: Floats, rank: Floats, *, lanes_each: float = np.inf) -> Floats:
        """Spend what is left on the links that rank above 0, the highest first."""
        extra = design - self.least
        left = self._spare - dot(self._cost, extra)
        for link in np.argsort(-rank, kind="stable")[: np.count_nonzero(rank > 0)]:
            cost = self._cost[link]
            lanes = min(
                self._room[link] - extra[link], lanes_each, left // cost if cost else np.inf
            )
            extra[link] += max(lanes, 0)
            left -= cost * max(lanes, 0)
        return self.least + extra

    def top_up(self, design: Floats) -> Floats:
        """Lanes never hurt in this model, so spend the rest where the cuts show most gain."""
        return self.spend(design, self._usefulness() / np.maximum(self._cost, 1e-12))

    def _usefulness(self) -> Floats:
        return sum((cut.gain for cut in self._cuts.values()), 0 * self._room)

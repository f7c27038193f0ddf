"""Benders' method on a user's own master problem, one step at a time."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from roadwright.errors import InputError, SolverError
from roadwright.models.fortification import add_cuts
from roadwright.network import Floats, dot
from roadwright.network.indexing import link_values
from roadwright.network.settings import LEAST_GAP
from roadwright.problems.formulation.changes import range_of
from roadwright.problems.formulation.request import Request
from roadwright.problems.result import relative_distance
from roadwright.problems.stress.branch_and_bound import find_and_prove
from roadwright.problems.stress.problem import Attacker, Interdiction
from roadwright.solvers.highs import Outcome
from roadwright.solvers.inspection import objective_of
from roadwright.solvers.solving import Tuning, solve_model
from roadwright.stop import Stop

TUNING = Tuning({"mip_feasibility_tolerance": 1e-8, "mip_abs_gap": 0.0})


class Incumbent(NamedTuple):
    objective: float
    model: Any  # a copy of the master, at its point
    attacker: Attacker


class Steps:
    """The cuts are plain tangents, so they hold for any budget and for fractions of lanes."""

    def __init__(self, request: Request, interdiction: Interdiction, formulation: str) -> None:
        self.request, self.interdiction, self._formulation = request, interdiction, formulation
        self._attackers: dict[bytes, Attacker] = {}

    def master(self) -> tuple[Outcome, Floats]:
        outcome, added = self.request.optimise(TUNING), self.request.model.added
        design = link_values(self.interdiction.program.network.links, added)
        whole = [variable.is_integer() for variable in added.values()]
        return outcome, np.maximum(np.where(whole, design.round(), design), 0.0)

    def subproblem(self, design: Floats, gap: float) -> Attacker:
        """The design's worst loss, proved to within the gap."""
        attacker = self._attackers.setdefault(design.tobytes(), Attacker(self.interdiction, design))
        attacker.score(0 * design)
        if attacker.upper_bound * (1 - gap) > attacker.worst.cost:
            find_and_prove(attacker, self._formulation, gap)
        return attacker

    def cut(self, attacker: Attacker) -> Any:
        """Under one loss the cost is convex in the design, so its tangent lies below it."""
        flows, lanes, model = attacker.worst.flows, self.interdiction.lanes, self.request.model
        gain = flows.dual * lanes.capacity
        slight = gain < 1e-9 * flows.cost  # too little for a solver, and so granted in full
        level = flows.cost + dot(gain, attacker.added) - dot(gain * slight, lanes.most_added)
        add_cuts(model, np.array([level]), (gain * ~slight)[None])
        return list(model.cuts.values())[-1]

    def value(self, attacker: Attacker) -> Incumbent | None:
        """The master's best point at this design, with `worst` no less than is proved for it."""
        request, model = self.request, self.request.model.clone()
        model.cuts.deactivate()
        # Nothing finer than the least gap can be proved, so a limit on `worst` gets that margin.
        low, high = range_of(model.worst)
        worst = max(attacker.upper_bound * (1 - 2 * LEAST_GAP), attacker.worst.cost, low)
        wanted = [(model.worst, worst, high)]
        wanted += [
            (y, n, n) for y, n in zip(model.added.values(), attacker.added.tolist(), strict=True)
        ]
        for variable, least, most in wanted:
            low, high = range_of(variable)
            fractional = variable.is_integer() and least % 1
            if fractional or least > high + 1e-9 * abs(high) or most < low - 1e-9 * abs(low):
                return None
            variable.bounds = min(least, most), most
        found = solve_model(model, request.solver, LEAST_GAP, request.stopped, TUNING).objective
        return None if found is None else Incumbent(found, model, attacker)

    def beats(self, objective: float, other: float) -> bool:
        return bool(objective_of(self.request.model).sense.value * (objective - other) < 0)

    def run(self, gap: float) -> tuple[Outcome, Incumbent]:
        """To the gap or a limit. A design that comes again is proved as finely as can be."""
        best, bound, visits = None, None, Counter[bytes]()
        try:
            while max(visits.values(), default=0) < 3:
                self.interdiction.counter.count()
                outcome, design = self.master()
                bound = bound if outcome.bound is None else outcome.bound
                if best and relative_distance(best.objective, outcome.objective or 0) <= 0.8 * gap:
                    break
                visits[key := design.round(7).tobytes()] += 1
                attacker = self.subproblem(design, max(gap / 2 * (visits[key] == 1), LEAST_GAP))
                found = self.value(attacker)
                if found and (best is None or self.beats(found.objective, best.objective)):
                    best = found
                self.cut(attacker)
        except (Stop, SolverError, KeyboardInterrupt):
            if best is None or not self.request.run.stopped:
                raise
        if best is None:
            raise InputError(
                "The limit on worst is too near a design's worst case to tell whether it is met. "
                "Move the limit a little."
            )
        return Outcome(
            "stopped" if self.request.run.stopped else "optimal", best.objective, bound
        ), best

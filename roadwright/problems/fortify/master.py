"""The master problem: the designs that a budget allows, their cuts, and the lower bound."""

from typing import Any

import numpy as np

from roadwright.decomposition.cuts import Cuts
from roadwright.errors import InputError, SolverError
from roadwright.models.fortification import add_cuts, keep_lanes, master_model
from roadwright.network import Floats, dot
from roadwright.network.settings import with_slack
from roadwright.problems.assign.flow_lp import Flows
from roadwright.problems.formulation.changes import range_of
from roadwright.problems.fortify.strengthening import CutStrengthener
from roadwright.problems.stress.problem import Interdiction
from roadwright.solvers.highs import Outcome
from roadwright.solvers.linear import linear_program
from roadwright.solvers.solving import solve_linear
from roadwright.stop import check_deadline


class Master:
    def __init__(self, interdiction: Interdiction, budget: float, rules: Any = None) -> None:
        """`rules` is a master problem with side constraints, and with no cuts."""
        lanes = interdiction.lanes
        self.lower_bound = 0.0
        self.least = lanes.least_added
        self._interdiction, self._cost, self._rules = interdiction, lanes.cost, rules
        self._budget, self._spare = budget, lanes.spare(with_slack(budget))
        self._room = lanes.affordable(budget)
        self.cuts = Cuts(self.least, self._room)

    def first(self) -> Floats:
        """Some design that the rules allow: today's, if they do."""
        if self.allows(self.least):
            return self.least
        _, design = self._optimise(self._blank(), 1.0, insist=True)
        if design is None:
            check_deadline()
            raise InputError(
                "No design within the budget meets the side constraints. Loosen one of them."
            )
        return design

    def allows(self, design: Floats) -> bool:
        """Whether a design within the budget meets the side constraints."""
        if self._rules is None:
            return True
        model = self._blank()
        for variable, lanes in zip(model.added.values(), design.tolist(), strict=True):
            low, high = range_of(variable)
            if not low <= lanes <= high:
                return False
            variable.bounds = (lanes, lanes)
        end = linear_program(model, self._interdiction.program.solver).solve().end
        check_deadline()
        return end == "optimal"

    @property
    def most(self) -> Floats:
        """Every lane that the budget could buy on its own."""
        return self.least + self._room

    def learn(
        self, design: Floats, flows: Flows, strengthener: CutStrengthener | None = None
    ) -> bool:
        """Add the tangent to a cost that is convex in the design. False if it is known."""
        key = design.tobytes() + flows.dual.round(9).tobytes()
        gain = flows.dual * self._interdiction.lanes.capacity
        if strengthener is not None:
            gain = np.where(
                design == self.least, np.minimum(gain, strengthener.savings(flows)), gain
            )
        if (proved := self.cuts.add(key, design, flows.cost, gain)) is not None:
            self.lower_bound = max(self.lower_bound, proved)
        return proved is not None

    def solve(self, gap: float, *, strengthen: bool) -> Floats:
        """Raise the lower bound, and return the best design by the cuts, to within `gap`."""
        model, unit = self._model(self.lower_bound, strengthen)
        outcome, design = self._optimise(model, gap)
        if outcome.bound is not None:
            self.lower_bound = max(self.lower_bound, outcome.bound * unit * (1 - 1e-9))
        if design is None:
            raise self._interdiction.counter.stop()
        return design

    def nearest(self, centre: Floats, level: float) -> Floats | None:
        """A design that keeps many of `centre`'s lanes, and that no cut puts above `level`.

        Where there is none, the lower bound rises to `level`.
        """
        model, unit = self._model(level, strengthen=True)
        keep_lanes(model, centre > self.least, level / unit)
        outcome, design = self._optimise(model, 0.03)
        if outcome.end == "infeasible":
            self.lower_bound = max(self.lower_bound, level)
        elif design is None:
            raise self._interdiction.counter.stop()
        return design

    def _blank(self) -> Any:
        of = self._interdiction
        if self._rules is None:
            model = master_model(of.program.network, of.lanes, self._budget, of.loss)
        else:
            model = self._rules.clone()
        for variable, most in zip(model.added.values(), self.most.tolist(), strict=True):
            variable.setub(min(variable.ub, most))
        return model

    def _model(self, base: float, strengthen: bool) -> tuple[Any, float]:
        """The master for worst cases of `base` or more, and the unit of its objective."""
        unit = max(base, 1e-3 * self.cuts.highest) / 1000 or 1.0
        model = self._blank()
        model.worst.setlb(base / unit)
        add_cuts(model, *self.cuts.rows(base, unit, clip=strengthen))
        return model, unit

    def _optimise(
        self, model: Any, gap: float, *, insist: bool = False
    ) -> tuple[Outcome, Floats | None]:
        counter, solver = self._interdiction.counter, self._interdiction.program.solver
        if not insist:
            counter.count()
        stop = None if insist else counter.stopped
        outcome = solve_linear(model, solver, gap, stop, mip_feasibility_tolerance=1e-8)
        if outcome.end != "optimal":
            return outcome, None
        design = np.array([variable.value for variable in model.added.values()])
        if np.abs(design - design.round()).max() > 1e-4:
            raise SolverError("The solver added fractions of lanes. Use a MIP solver.")
        extra = design.round() - self.least + 0.0
        if self.allows(self.least + extra * (useful := self.cuts.total_gain > 0)):
            extra *= useful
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
        return self.least + extra if self.allows(self.least + extra) else design

    def top_up(self, design: Floats) -> Floats:
        """Lanes never hurt in this model, so spend the rest where the cuts show most gain."""
        return self.spend(design, self.cuts.total_gain / np.maximum(self._cost, 1e-12))

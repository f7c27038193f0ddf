"""The MILPs of projects to build, with the planner or the drivers choosing the routes."""

import math
from typing import Any

import numpy as np

from roadwright.models.blocks import NATURAL
from roadwright.models.parts.scenarios import WORST
from roadwright.models.selection import selection_model, tangents, typical_link
from roadwright.models.selection_bilevel import bilevel_model, block_tables
from roadwright.network import Floats, check_choice, dot
from roadwright.network.commodities import check_size
from roadwright.network.projects import find_projects
from roadwright.network.settings import budget_amount, with_slack
from roadwright.problems.engines import native_engine, warm_up
from roadwright.problems.formulation.base import Formulation
from roadwright.problems.formulation.request import Request
from roadwright.problems.formulation.sizes import checked_segments
from roadwright.problems.result import Result
from roadwright.problems.run import Controls, Run
from roadwright.problems.select import bilevel, milp
from roadwright.problems.select.evaluator import TIGHT, Evaluator, FlowSource
from roadwright.problems.select.result import SelectResult, choice_figures
from roadwright.solvers.choice import DEFAULT
from roadwright.solvers.solving import Tuning
from roadwright.stop import check_deadline, overdue


class _Projects(Formulation):
    kind = SelectResult
    design = frozenset({"build"})

    def _good_flows(self, budget: Any) -> Floats:
        network = self.network
        check_size(network, milp.MOST_VARIABLES, "Use select.")
        self._projects = find_projects(network)
        everything = float(self._projects.cost.sum())
        self._budget = math.inf if budget is None else budget_amount(budget, everything)
        self.settings["budget"] = None if budget is None else self._budget
        warm_up()
        controls, run = Controls(None, None, 0, None), Run(None, None)
        flows = FlowSource("native", DEFAULT, TIGHT)
        self._known = Evaluator(network, self._projects, self._budget, flows, run, controls)
        self._routing, self._projects = self._known.network, self._known.projects
        return milp.good_choice(self._known)[1]

    def score(self, request: Request, bound: float | None) -> Result:
        """The design is scored at user equilibrium."""
        built, notes = milp.built_in(request.model), []
        choice = built > 0.5
        if (np.abs(built - choice) > 1e-4).any():
            # Rounding must not overspend what the fractions spent.
            cost = self._projects.cost
            most = with_slack(max(self._budget, dot(built, cost)))
            for project in np.argsort(built, kind="stable"):
                choice[project] &= cost @ choice <= most
            notes.append("Some projects are built in part. They were rounded to be scored.")
        traffic = native_engine(self._projects.built(self._routing, choice)).solve(
            TIGHT, watch=overdue
        )
        if traffic.relative_gap > TIGHT:
            check_deadline()
        figures = choice_figures(
            self._routing, self._projects, choice, (traffic, self._known.today)
        )
        return self.result(request, *notes, bound=bound, **figures)


class SystemOptimal(_Projects):
    takes = ("budget", "formulation")
    tuning = Tuning(milp.OPTIONS)

    def prepare(self, budget: Any = None, formulation: str = "strong") -> None:
        check_choice("formulation", formulation, ("strong", "weak"))
        self.settings["formulation"] = formulation
        flow, routing = self._good_flows(budget), self._routing
        self._noise = milp.TOLERANCE * self._known.time_of(flow)
        self.tables, typical = tangents(routing, [flow], NATURAL), typical_link(routing, flow)
        self.typical = dict.fromkeys(milp.IN_TRIPS, typical.flow)
        self.typical |= dict.fromkeys(("time", "tangent", "total_time", *WORST), typical.cost)

    def build(self) -> Any:
        strong = self.settings["formulation"] == "strong"
        return selection_model(
            self._routing, self._projects, self._budget, self.tables, 1.0, strong=strong
        )

    def score(self, request: Request, bound: float | None) -> Result:
        return super().score(request, None if bound is None else max(bound - self._noise, 0.0))


class Bilevel(_Projects):
    takes = ("budget", "segments")
    tuning = bilevel.TUNING
    is_approximation = True

    def prepare(self, budget: Any = None, segments: int = bilevel.Bilevel.segments) -> None:
        self.settings["segments"] = segments = checked_segments(segments)
        flow = self._good_flows(budget)
        self.warnings += bilevel.SIZE.warnings(self.network)
        self.tables = block_tables(self._routing, flow, segments)
        self.typical = bilevel.typical_sizes(self._routing, flow)

    def build(self) -> Any:
        segments = self.settings["segments"]
        return bilevel_model(self._routing, self._projects, self._budget, self.tables, segments)

    def score(self, request: Request, bound: float | None) -> Result:
        """The bound is the Lagrangian one, which owes nothing to this model."""
        return super().score(request, self._known.bound)

"""The MILPs of projects to build, with the planner or the drivers choosing the routes."""

from typing import Any

import numpy as np

from roadwright.models.blocks import NATURAL
from roadwright.models.parts.scenarios import WORST
from roadwright.models.selection import selection_model, tangents, typical_link
from roadwright.models.selection_bilevel import bilevel_model, block_tables
from roadwright.network import Floats, check_choice, dot
from roadwright.network.commodities import check_size
from roadwright.network.projects.choices import find_projects
from roadwright.network.projects.graph import ProjectGraph
from roadwright.network.settings import with_slack
from roadwright.problems.engines import cores, warm_up
from roadwright.problems.formulation.base import Formulation
from roadwright.problems.formulation.request import Request
from roadwright.problems.formulation.sizes import checked_segments
from roadwright.problems.result import Result
from roadwright.problems.scoring.scorer import TIGHT
from roadwright.problems.select import bilevel, milp
from roadwright.problems.select.evaluator import Evaluator, FlowSource
from roadwright.problems.select.money import checked_budget
from roadwright.problems.select.result import SelectResult
from roadwright.problems.select.scorer import PlanScorer
from roadwright.problems.select.scores import Scores
from roadwright.problems.select.tables import choice_figures
from roadwright.solvers.solving import Tuning
from roadwright.stop import SolveCounter
from roadwright.wording import figure


class _Projects(Formulation):
    kind = SelectResult
    design = frozenset({"build"})

    def _good_flows(self, budget: Any) -> Floats:
        self._projects = projects = find_projects(self.network)
        self._graph = ProjectGraph(projects)
        check_size(self._graph.routing, milp.MOST_VARIABLES, "Use select.")
        self._budget = checked_budget(projects, budget)
        self.settings["budget"] = None if budget is None else self._budget
        warm_up()
        scores = Scores(PlanScorer(projects, None), cores(), TIGHT)
        counter = SolveCounter(lambda: None, None)
        self._known = Evaluator(scores, self._budget, counter, FlowSource(gap=TIGHT))
        return milp.good_choice(self._known, self._graph).flow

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
        scores = self._known.scores
        solved = scores.judged(choice, scores.today.start)
        if solved.score.unserved:
            notes.append(f"The design leaves {figure(solved.score.unserved)} trips with no route.")
        return self.result(request, *notes, bound=bound, **choice_figures(scores, choice, solved))


class SystemOptimal(_Projects):
    takes = ("budget", "formulation")
    tuning = Tuning(milp.OPTIONS)

    def prepare(self, budget: Any = None, formulation: str = "strong") -> None:
        check_choice("formulation", formulation, ("strong", "weak"))
        self.settings["formulation"] = formulation
        flow, routing = self._good_flows(budget), self._graph.routing
        self._noise = milp.TOLERANCE * routing.total_time(flow)
        self.tables, typical = tangents(routing, [flow], NATURAL), typical_link(routing, flow)
        self.typical = dict.fromkeys(milp.IN_TRIPS, typical.flow)
        self.typical |= dict.fromkeys(("time", "tangent", "total_time", *WORST), typical.cost)

    def build(self) -> Any:
        strong = self.settings["formulation"] == "strong"
        return selection_model(self._graph, self._budget, self.tables, 1.0, strong=strong)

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
        self.tables = block_tables(self._graph, flow, segments)
        self.typical = bilevel.typical_sizes(self._graph.routing, flow)

    def build(self) -> Any:
        segments = self.settings["segments"]
        return bilevel_model(self._graph, self._budget, self.tables, segments)

    def score(self, request: Request, bound: float | None) -> Result:
        """The bound is the Lagrangian one, which owes nothing to this model."""
        return super().score(request, self._known.bound)

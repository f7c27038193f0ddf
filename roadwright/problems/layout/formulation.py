"""The MILP of lanes, directions and projects."""

from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.pareto import Archive
from roadwright.models.layout import layout_model
from roadwright.network import data_warnings
from roadwright.network.settings import budget_amount
from roadwright.network.streets import with_streets
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.engines import warm_up
from roadwright.problems.formulation.base import Formulation
from roadwright.problems.formulation.programs import size_of
from roadwright.problems.formulation.request import Request
from roadwright.problems.layout import milp
from roadwright.problems.layout.evaluator import SIGNS
from roadwright.problems.layout.layouts import Layouts, full_cost
from roadwright.problems.layout.result import LayoutResult
from roadwright.problems.layout.scorer import LayoutScorer, warm_up_layouts
from roadwright.problems.layout.tables import Findings, as_result, dominance_tolerance
from roadwright.problems.result import Result
from roadwright.solvers.solving import Tuning


class Lanes(Formulation):
    kind = LayoutResult
    takes = ("budget", "symmetric")
    design = frozenset({"lanes", "open", "build", "widen"})
    tuning = Tuning(milp.OPTIONS)
    gap = 1e-5

    def prepare(self, budget: Any = 0.0, symmetric: bool = False) -> None:
        FlowProgram.check_size(self.network)
        self._network, streets = with_streets(self.network, symmetric=symmetric)
        if not milp.is_plain(self._network, streets):
            raise InputError(
                "The layout MILP has no turns, no scenarios, and no classes with their own links "
                "or costs. Use layout, whose searches take them."
            )
        limit = budget_amount(budget, full_cost(streets))
        self._space = Layouts(streets, limit, symmetric=symmetric)
        self.settings |= {"budget": limit, "symmetric": bool(symmetric)}
        self.warnings = [*data_warnings(self._network), *milp.SIZE.warnings(self._network)]
        warm_up(bracket=True)
        warm_up_layouts()
        self.typical = milp.typical_sizes(self._network)

    def build(self) -> Any:
        space, budget = self._space, self.settings["budget"]
        return layout_model(self._network, space.streets, budget, symmetric=space.symmetric)

    def score(self, request: Request, bound: float | None) -> Result:
        """The objective is the layout's reserve with drivers choosing the routes."""
        network, space, notes = self._network, self._space, list(self.warnings)
        scorer, lanes = LayoutScorer(network, space.streets), milp.lanes_in(request.model)
        exact = np.array([variable.value or 0.0 for variable in request.model.lanes.values()])
        whole = np.allclose(exact, lanes.ravel(), rtol=0, atol=1e-4)
        if not (whole and space.has(lanes) and scorer.connected(lanes[None])[0]):
            lanes = space.repaired(space.nearest(exact.reshape(-1, 2)), scorer.connected)
            notes.append(
                "The model's lanes are no whole, connected layout. The one that was scored is "
                "the nearest that was found."
            )
        scores, today = scorer.judge(np.array([lanes, space.streets.today]))
        archive = Archive(dominance_tolerance(network))
        archive.offer(lanes[None], SIGNS * scores[None], space.cost(lanes[None]))
        bound = None if bound is None else bound * milp.MARGIN
        found = Findings(archive, today, "converged", 1, None, request.run.seconds, bound, notes)
        result = as_result(network, space.streets, found, self.run_settings(request))
        return replace(
            result, objective=float(scores[0]), bound=bound, model_size=size_of(request.model)
        )

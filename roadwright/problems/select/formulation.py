"""The MILP of projects to build."""

import math
from typing import Any

import numpy as np

from roadwright.models import selection
from roadwright.models.blocks import NATURAL
from roadwright.network.commodities import check_size
from roadwright.network.projects import find_projects
from roadwright.network.settings import budget_amount
from roadwright.problems.claims import checked
from roadwright.problems.engines import native_engine, warm_up
from roadwright.problems.formulation import Formulation, Request, scale
from roadwright.problems.result import Result
from roadwright.problems.run import Controls, Run
from roadwright.problems.select import milp
from roadwright.problems.select.evaluator import TIGHT, Evaluator, FlowSource
from roadwright.problems.select.milp import good_flows
from roadwright.problems.select.result import SelectResult, choice_figures
from roadwright.stop import check_deadline, overdue


class Selection(Formulation):
    kind = SelectResult
    takes = ("budget",)
    design = frozenset({"build"})

    def build(self, budget: Any = None) -> Any:
        network = self.network
        check_size(network, milp.MOST_VARIABLES, "Use select.")
        self._projects = find_projects(network)
        everything = float(self._projects.cost.sum())
        limit = math.inf if budget is None else budget_amount(budget, everything)
        self.settings["budget"] = None if budget is None else limit
        warm_up()
        controls, run = Controls(None, None, 0, None), Run(None, None)
        flows = FlowSource("native", None, TIGHT)
        evaluator = Evaluator(network, self._projects, limit, flows, run, controls)
        self._today, flow = evaluator.today, good_flows(evaluator)
        self._noise = milp.TOLERANCE * evaluator.time_of(flow)
        model = selection.selection_model(network, self._projects, limit, [flow], NATURAL)
        typical = selection.typical_link(network.links, flow)
        in_trips = ("flow", "flow_of", "total_flow", "conservation", "only_if_built")
        in_time = ("time", "tangent", "total_time")
        scale(
            model, **dict.fromkeys(in_trips, typical.flow), **dict.fromkeys(in_time, typical.cost)
        )
        return model

    def solve(self, request: Request) -> Result:
        """The design is scored at user equilibrium."""
        bound, notes = request.linear(**milp.OPTIONS).bound, self.unproved(request)
        choice = np.array([(built.value or 0) > 0.5 for built in request.model.build.values()])
        engine = native_engine(self._projects.built(self.network, choice))
        traffic = engine.solve(TIGHT, watch=overdue)
        if traffic.relative_gap > TIGHT:
            check_deadline()
        figures, links = choice_figures(self.network, self._projects, choice, traffic, self._today)
        bound = None if notes or bound is None else max(bound - self._noise, 0.0)
        status = request.proved(figures["objective"], bound)
        return checked(
            self.result(request, status, *notes, bound=bound, _tables={"links": links}, **figures)
        )

"""The models of reserve capacity, with drivers or the planner choosing the routes."""

from typing import Any

import numpy as np

from roadwright.assignment.shortest_paths.router import Router
from roadwright.models.blocks import NATURAL
from roadwright.models.concurrent import concurrent_model
from roadwright.models.parts.routing import FLOWS
from roadwright.models.reserve import reserve_model
from roadwright.network.commodities import check_size
from roadwright.network.indexing import link_values
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.engines import warm_up
from roadwright.problems.formulation.base import Formulation
from roadwright.problems.formulation.request import Request
from roadwright.problems.pyomo_engine import routes_in
from roadwright.problems.reserve import programs
from roadwright.problems.reserve.multiplier import check_preload
from roadwright.problems.reserve.result import ReserveResult
from roadwright.problems.reserve.solve import multiplied_figures, multiplier_bound
from roadwright.problems.result import Result
from roadwright.solvers.solving import Tuning


class _Reserve(Formulation):
    kind = ReserveResult

    def _multiplied(
        self, request: Request, multiplier: float, bound: float | None, *notes: str
    ) -> Result:
        routing, model = self.network._routing, request.model
        flow = multiplier * np.maximum(link_values(routing.links, model.flow), 0.0)
        vc = routing.time.vc(flow) * routing.open_to.any(axis=0)
        figures, _ = multiplied_figures(routing, flow, multiplier, routes_in(model, routing), vc)
        return self.result(request, *notes, objective=multiplier, bound=bound, **figures)


class AtEquilibrium(_Reserve):
    tuning = Tuning(steps={"slack": programs.SLACKS})

    def prepare(self) -> None:
        check_size(self.network, programs.MOST_VARIABLES, "Use reserve.")
        check_preload(self.network._routing)
        warm_up()
        self._trip = trip = programs.typical_trip(self.network._routing)
        costs = ("cost", "least", "delay", "no_shortcut", "equilibrium")
        self.typical = dict.fromkeys(FLOWS, trip.flow) | dict.fromkeys(costs, trip.time)

    def build(self) -> Any:
        return reserve_model(self.network._routing, self._trip, NATURAL)

    def score(self, request: Request, bound: float | None) -> Result:
        network = self.network._routing
        duals = programs.capacity_duals(network, request.stopped)
        bound = multiplier_bound(network, Router.of(network), duals)
        notes = ["This factor fits. A smaller one may not: reserve looks for the first overload."]
        notes *= not request.changes.widened
        return self._multiplied(request, float(request.model.multiplier.value), bound, *notes)


class Concurrent(_Reserve):
    def prepare(self) -> None:
        FlowProgram.check_size(self.network)
        check_preload(self.network._routing)

    def build(self) -> Any:
        return concurrent_model(self.network._routing, 1.0)

    def score(self, request: Request, bound: float | None) -> Result:
        """The bound is on the greatest V/C."""
        links, fullest = self.network._routing.links, request.model.greatest_load.value
        if request.changes.is_another_problem:  # that variable may then be anything
            fullest = (
                link_values(links, request.model.flow) / (links.capacity - links.preload)
            ).max()
        return self._multiplied(
            request,
            1 / fullest if fullest else 0.0,
            1 / bound if bound else None,
            "The planner routes the traffic in this model. Drivers fill a link sooner.",
        )

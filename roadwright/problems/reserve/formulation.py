"""The models of reserve capacity, with drivers or the planner choosing the routes."""

from typing import Any

import numpy as np

from roadwright.assignment.shortest_paths.router import Router
from roadwright.models.blocks import NATURAL
from roadwright.models.concurrent import concurrent_model
from roadwright.models.reserve import reserve_model
from roadwright.network import dot, time_vdf
from roadwright.network.commodities import check_size
from roadwright.network.indexing import link_values
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.claims import checked
from roadwright.problems.engines import warm_up
from roadwright.problems.formulation import Formulation, Request, scale
from roadwright.problems.reserve import programs
from roadwright.problems.reserve.result import ReserveResult
from roadwright.problems.reserve.solve import multiplier_bound
from roadwright.problems.result import Result
from roadwright.report.tables import link_table


class _Reserve(Formulation):
    kind = ReserveResult

    def _multiplied(
        self, request: Request, multiplier: float, bound: float | None, *notes: str
    ) -> Result:
        network, capacity = self.network, self.network.links.capacity
        flow = multiplier * np.maximum(link_values(network.links, request.model.flow), 0.0)
        time = time_vdf(network.links).value(flow)
        result = self.result(
            request,
            request.proved(multiplier, bound),
            *notes,
            objective=multiplier,
            bound=bound,
            total_time=dot(flow, time),
            bottleneck=network.links.id[int((flow / capacity).argmax())],
            _tables={"links": link_table(network, flow, time, capacity)},
        )
        return checked(result)


class AtEquilibrium(_Reserve):
    def build(self) -> Any:
        check_size(self.network, programs.MOST_VARIABLES, "Use reserve.")
        warm_up()
        typical = programs.typical_trip(self.network)
        model = reserve_model(self.network, typical, NATURAL)
        flows = dict.fromkeys(("flow", "flow_of", "total_flow", "conservation"), typical.flow)
        costs = ("cost", "least", "delay", "no_shortcut", "equilibrium")
        scale(model, **flows, **dict.fromkeys(costs, typical.time))
        return model

    def solve(self, request: Request) -> Result:
        network, model = self.network, request.model
        for model.slack in programs.SLACKS:
            request.nonlinear()
        bound = multiplier_bound(
            network, Router.of(network), programs.capacity_duals(network, request.stopped)
        )
        note = "This factor fits. A smaller one may not: reserve looks for the first overload."
        return self._multiplied(request, float(model.multiplier.value), bound, note)


class Concurrent(_Reserve):
    def build(self) -> Any:
        FlowProgram.check_size(self.network)
        return concurrent_model(self.network, 1.0)

    def solve(self, request: Request) -> Result:
        least_vc = request.linear().bound
        return self._multiplied(
            request,
            1 / request.model.greatest_load.value,
            1 / least_vc if least_vc else None,
            "The planner routes the traffic in this model. Drivers fill a link sooner.",
        )

"""The models of traffic alone: the flow LP, and the three convex programs."""

from typing import Any

import numpy as np

from roadwright.assignment.engine import measure_flows
from roadwright.assignment.logit.bushes import find_bushes
from roadwright.assignment.shortest_paths.router import Router
from roadwright.instances.scenario import read_scenario
from roadwright.models.assignment import assignment_model
from roadwright.models.blocks import NATURAL, blocks_model
from roadwright.models.logit import logit_model
from roadwright.network import Floats, Network, check_choice, cost_vdf, data_warnings, dot, time_vdf
from roadwright.network.commodities import check_size, commodities
from roadwright.network.indexing import link_values, positions
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.assign.pricing import price_blocks
from roadwright.problems.assign.result import AssignResult
from roadwright.problems.assign.solve import under_scenario
from roadwright.problems.claims import checked
from roadwright.problems.engines import checked_theta, warm_up
from roadwright.problems.formulation import Formulation, Request, scale
from roadwright.problems.pyomo_engine import MOST_VARIABLES, logit_traffic, typical_sizes
from roadwright.problems.result import Result
from roadwright.report.tables import link_table


class _Traffic(Formulation):
    kind = AssignResult

    def _apply(self, scenario: Any) -> None:
        self._scenario = read_scenario(self.network, scenario)
        self.settings["scenario"] = self._scenario.names
        self.warnings = data_warnings(self._scenario.network)

    def _driven(self, scenario: Any) -> Network:
        check_size(self.network, MOST_VARIABLES, "Cut out a part of the network, or use assign.")
        self._apply(scenario)
        warm_up(bushes=self.settings["model"] == "sue")
        return under_scenario(self._scenario)

    def _flow(self, model: Any) -> Floats:
        return np.maximum(link_values(self.network.links, model.flow), 0.0)

    def _figures(self, flow: Floats, time: Floats, **more: Floats) -> dict[str, Any]:
        network, capacity, changes = self.network, self._scenario.capacity, self._scenario.changes
        links = link_table(network, flow, time, capacity, **changes, **more)
        return {"total_time": dot(flow, time), "_tables": {"links": links}}


class FlowLp(_Traffic):
    takes = ("scenario", "formulation", "prices", "blocks")

    def build(
        self,
        scenario: Any = None,
        formulation: str = "destination",
        prices: Any = None,
        blocks: int | None = None,
    ) -> Any:
        check_choice("formulation", formulation, ("destination", "pair"))
        network, per_pair = self.network, formulation == "pair"
        FlowProgram.check_size(network, per_pair=per_pair)
        self._apply(scenario)
        self._blocks, pricing = price_blocks(network, prices, blocks, None)
        self.settings |= {"formulation": formulation, **pricing}
        goods = commodities(network, per_pair=per_pair)
        return blocks_model(network, goods, self._blocks, self._scenario.capacity, NATURAL)

    def solve(self, request: Request) -> Result:
        outcome, model, capacity = request.linear(), request.model, self._scenario.capacity
        flow, more = self._flow(model), {}
        if getattr(model, "dual", None):
            limits = model.block_capacity
            links = positions(self.network.links, (link for link, _ in limits))
            duals = [max(-model.dual[limit], 0.0) for limit in limits.values()]
            more["capacity_dual"] = np.bincount(links, duals, len(flow)).astype(np.float64)
        cost = float(model.total_cost())
        time = self._blocks.times(flow, capacity)
        status, figures = request.proved(cost, outcome.bound), self._figures(flow, time, **more)
        return checked(self.result(request, status, objective=cost, bound=outcome.bound, **figures))


class Wardrop(_Traffic):
    takes = ("scenario",)

    def build(self, scenario: Any = None) -> Any:
        network = self._network = self._driven(scenario)
        self._vdf = cost_vdf(network, self.settings["model"])
        model = assignment_model(network, commodities(network), self._vdf, 1.0, 1.0)
        flow, cost = typical_sizes(Router.of(network), self._vdf)
        model.flow[:] = flow
        scale(model, flow=flow, flow_of=flow, total_flow=flow, conservation=flow, beckmann=cost)
        return model

    def solve(self, request: Request) -> Result:
        request.nonlinear()
        network, flow = self._network, self._flow(request.model)
        state, _ = measure_flows(Router.of(network), self._vdf, flow)
        return self.result(
            request,
            "converged",
            objective=state.objective,
            bound=state.bound,
            relative_gap=state.relative_gap,
            **self._figures(flow, time_vdf(network.links).value(flow)),
        )


class Logit(_Traffic):
    takes = ("scenario", "theta")

    def build(self, scenario: Any = None, theta: float | None = None) -> Any:
        theta = self.settings["theta"] = checked_theta("sue", theta) or 1.0
        network = self._network = self._driven(scenario)
        router, self._vdf = Router.of(network), cost_vdf(network)
        self._bushes = find_bushes(router, self._vdf.base)
        model = logit_model(network, self._bushes, self._vdf, theta, 1.0, 1.0)
        flow, cost = typical_sizes(router, self._vdf)
        families = ("flow", "carried", "passing", "total_flow", "arriving", "leaving")
        scale(model, **dict.fromkeys(families, flow), fisk=cost)
        return model

    def solve(self, request: Request) -> Result:
        request.nonlinear()
        state = logit_traffic(request.model, self._bushes, self._vdf, self.settings["theta"])
        return self.result(
            request,
            "converged",
            objective=state.objective,
            bound=state.bound,
            relative_gap=state.relative_gap,
            **self._figures(state.flow, time_vdf(self._network.links).value(state.flow)),
        )

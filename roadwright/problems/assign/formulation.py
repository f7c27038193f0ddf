"""The models of traffic alone: the flow LP, and the three convex programs."""

from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.assignment.engine import measure_flows
from roadwright.assignment.logit.bushes import find_bushes
from roadwright.assignment.shortest_paths.router import Router
from roadwright.instances.scenario import read_scenario
from roadwright.models.assignment import assignment_model
from roadwright.models.blocks import NATURAL, blocks_model
from roadwright.models.logit import logit_model
from roadwright.models.parts.routing import FLOWS
from roadwright.network import (
    Floats,
    Routing,
    check_choice,
    cost_vdf,
    data_warnings,
)
from roadwright.network.commodities import check_size, commodities
from roadwright.network.indexing import link_values, positions
from roadwright.problems.assign.equilibrium import under_scenario
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.assign.pricing import price_blocks
from roadwright.problems.assign.result import AssignResult
from roadwright.problems.assign.tables import assigned_figures
from roadwright.problems.engines import checked_cost, checked_theta, warm_up
from roadwright.problems.formulation.base import Formulation
from roadwright.problems.formulation.request import Request
from roadwright.problems.pyomo_engine import MOST_VARIABLES, logit_traffic, routes_in, typical_sizes
from roadwright.problems.result import Result
from roadwright.report.traffic import Loading


class _Traffic(Formulation):
    kind = AssignResult

    def _apply(self, scenario: Any) -> None:
        self.network._routing.check_one_scenario(f"--model {self.settings['model']}")
        self._scenario = read_scenario(self.network, scenario)
        self._routing = self.network._routing
        self._capacity = self._routing.capacities(self._scenario.capacity)
        self.settings["scenario"] = self._scenario.names
        self.warnings = data_warnings(self._scenario.network)

    def _driven(self, scenario: Any) -> Routing:
        check_size(self.network, MOST_VARIABLES, "Cut out a part of the network, or use assign.")
        self._apply(scenario)
        warm_up(bushes=self.settings["model"] == "sue")
        self._routing = under_scenario(self._scenario)._routing
        return self._routing

    def _flow(self, model: Any) -> Floats:
        return np.maximum(link_values(self._routing.links, model.flow), 0.0)

    def _figures(self, flow: Floats, time: Floats, routes: Any, **more: Floats) -> dict[str, Any]:
        loading = Loading(self._routing, flow, time, self._capacity, routes)
        return assigned_figures(loading, {}, **self._scenario.changes, **more)[0]

    def solve(self, request: Request) -> Result:
        """An equilibrium is said to converge, whatever its bound."""
        result = super().solve(request)
        if result.status == "optimal" and result.relative_gap is not None:
            return replace(result, status="converged")
        return result

    def _measured(self, request: Request, state: Any, routes: Any) -> Result:
        return self.result(
            request,
            objective=state.objective,
            bound=state.bound,
            relative_gap=state.relative_gap,
            **self._figures(state.flow, self._routing.time.value(state.flow), routes),
        )


class FlowLp(_Traffic):
    takes = ("scenario", "formulation", "prices", "blocks")

    def prepare(
        self,
        scenario: Any = None,
        formulation: str = "destination",
        prices: Any = None,
        blocks: int | None = None,
    ) -> None:
        check_choice("formulation", formulation, ("destination", "pair"))
        FlowProgram.check_size(self.network, per_pair=formulation == "pair")
        self._apply(scenario)
        self._blocks, pricing = price_blocks(self._routing, prices, blocks)
        self.settings |= {"formulation": formulation, **pricing}

    def build(self) -> Any:
        goods = commodities(self._routing, per_pair=self.settings["formulation"] == "pair")
        return blocks_model(self._routing, goods, self._blocks, self._capacity, NATURAL)

    def score(self, request: Request, bound: float | None) -> Result:
        model, capacity = request.model, self._capacity
        flow, more = self._flow(model), {}
        if getattr(model, "dual", None) and not request.changes.is_another_problem:
            limits = model.block_capacity
            links = positions(self._routing.links, (link for link, _ in limits))
            duals = np.array([max(-model.dual[limit], 0.0) for limit in limits.values()])
            blocks = [block - 1 for _, block in limits]
            duals = duals * self._blocks.widening(capacity)[blocks, links]
            more["capacity_dual"] = self._routing.gathered(
                np.bincount(links, duals, len(flow)).astype(np.float64)
            )
        cost = float(self._blocks.totals(flow, capacity).sum())
        if not request.changes.is_another_problem:  # a side constraint may fill a dearer block
            cost = float(model.total_cost())
        routes = routes_in(model, self._routing)
        figures = self._figures(flow, self._blocks.times(flow, capacity), routes, **more)
        return self.result(request, objective=cost, bound=bound, **figures)


class Wardrop(_Traffic):
    takes = ("scenario",)

    def prepare(self, scenario: Any = None) -> None:
        network = self._network = self._driven(scenario)
        self._vdf = checked_cost(network, self.settings["model"])
        flow, time = typical_sizes(Router.of(network), self._vdf)
        self.typical = dict.fromkeys(FLOWS, flow) | {"beckmann": flow * time}

    def build(self) -> Any:
        model = assignment_model(self._network, commodities(self._network), self._vdf, NATURAL)
        model.flow[:] = self.typical["flow"]
        return model

    def score(self, request: Request, bound: float | None) -> Result:
        network, flow = self._network, self._flow(request.model)
        state, _ = measure_flows(Router.of(network), self._vdf, flow)
        return self._measured(request, state, routes_in(request.model, network))


class Logit(_Traffic):
    takes = ("scenario", "theta")

    def prepare(self, scenario: Any = None, theta: float | None = None) -> None:
        self.settings["theta"] = checked_theta("sue", theta) or 1.0
        network = self._network = self._driven(scenario)
        router, self._vdf = Router.of(network), cost_vdf(network)
        self._bushes = find_bushes(router, self._vdf.base)
        flow, time = typical_sizes(router, self._vdf)
        families = ("flow", "carried", "passing", "total_flow", "arriving", "leaving")
        self.typical = dict.fromkeys(families, flow) | {"fisk": flow * time}

    def build(self) -> Any:
        return logit_model(self._network, self._bushes, self._vdf, self.settings["theta"], NATURAL)

    def score(self, request: Request, bound: float | None) -> Result:
        state = logit_traffic(request.model, self._bushes, self._vdf, self.settings["theta"])
        return self._measured(request, state, state.split)

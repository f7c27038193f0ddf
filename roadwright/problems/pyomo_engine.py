"""The engines that get their flows from Pyomo models.

They solve to the solver's own tolerance and from a cold start, whatever they are asked for.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.assignment.engine import Equilibrium, Watch, measure, never
from roadwright.assignment.logit.bushes import Bushes, find_bushes
from roadwright.assignment.logit.dial import split_by
from roadwright.assignment.logit.equilibrium import LogitEquilibrium, measure_logit
from roadwright.assignment.path_based.paths import link_flows
from roadwright.assignment.path_based.splitting import split_into_paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.models.assignment import assignment_model
from roadwright.models.logit import logit_model
from roadwright.network import Floats, Network, Vdf, dot
from roadwright.network.commodities import check_size, commodities, flows_by_destination
from roadwright.solvers.nonlinear import nonlinear_solver

MOST_VARIABLES = 150_000


class PyomoEngine:
    def __init__(self, network: Network, router: Router, cost: Vdf, solver: str | None) -> None:
        check_size(network, MOST_VARIABLES, "Use --engine native.")
        self._goods = commodities(network)
        self._network, self.router, self._cost = network, router, cost
        self._solve = nonlinear_solver(solver)

    def solve(
        self, gap: float, capacity: Floats | None = None, start: Any = None, watch: Watch = never
    ) -> Equilibrium:
        vdf = self._cost.at(capacity)
        flow_unit, cost_unit = typical_sizes(self.router, vdf)
        model = assignment_model(self._network, self._goods, vdf, flow_unit, cost_unit)
        iterations = 0

        def stop(iteration: int) -> bool:
            nonlocal iterations
            iterations = iteration
            return watch(iteration, None)

        self._solve(model, stop)
        amounts = flow_unit * np.array([variable.value for variable in model.flow_of.values()])
        flow_to = flows_by_destination(self._network.links, model.carried, self._goods, amounts)
        cost = vdf.value(np.sum(list(flow_to.values()), axis=0))
        paths = split_into_paths(self.router, cost, flow_to)
        return measure(self.router, vdf, paths, iterations)[0]


class PyomoLogitEngine:
    def __init__(
        self, network: Network, router: Router, cost: Vdf, theta: float, solver: str | None
    ) -> None:
        check_size(network, MOST_VARIABLES, "Use --engine native.")
        self._network, self.router, self._cost, self._theta = network, router, cost, theta
        self._bushes = find_bushes(router, cost.base)
        self._solve = nonlinear_solver(solver)

    def solve(
        self, gap: float, capacity: Floats | None = None, start: Any = None, watch: Watch = never
    ) -> LogitEquilibrium:
        vdf, bushes = self._cost.at(capacity), self._bushes
        units = typical_sizes(self.router, vdf)
        model = logit_model(self._network, bushes, vdf, self._theta, *units)
        self._solve(model, lambda iteration: watch(iteration, None))
        return logit_traffic(model, bushes, vdf, self._theta)


def logit_traffic(model: Any, bushes: Bushes, vdf: Vdf, theta: float) -> LogitEquilibrium:
    """All trips, split at each vertex as the solved model splits them."""
    carried = np.maximum([variable.value for variable in model.carried.values()], 1e-200)
    head = np.repeat(np.arange(len(bushes.first_in) - 1), np.diff(bushes.first_in))
    split = split_by(bushes, carried / np.bincount(head, carried)[head], len(vdf.base))
    return replace(measure_logit(bushes, vdf, theta, split.flow), split=split)


def typical_sizes(router: Router, vdf: Vdf) -> tuple[float, float]:
    """A link's typical flow, and its typical part of the objective."""
    links = len(vdf.base)
    rough = link_flows(router.all_or_nothing(vdf.base), links)
    cost = dot(rough, vdf.base + np.minimum(vdf.rise, vdf.delay(rough))) / links
    return float(rough[rough > 0].mean()), cost or 1.0

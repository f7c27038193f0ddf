"""The engines that get their flows from Pyomo models.

Each builds its model once. A solve changes the capacities, and starts from the last point.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.assignment.engine import Equilibrium, Watch, measure, never
from roadwright.assignment.logit.bushes import Bushes, find_bushes
from roadwright.assignment.logit.dial import split_by
from roadwright.assignment.logit.equilibrium import LogitEquilibrium, measure_logit
from roadwright.assignment.path_based.paths import Paths, link_flows
from roadwright.assignment.path_based.splitting import split_into_paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.models.assignment import assignment_model
from roadwright.models.blocks import Scaling
from roadwright.models.logit import logit_model
from roadwright.models.parts.data import store
from roadwright.network import Flags, Floats, Routing, Vdf, cost_vdf, dot
from roadwright.network.commodities import (
    check_size,
    commodities,
    flows_by_destination,
    usable_links,
)
from roadwright.network.indexing import by_link
from roadwright.solvers.choice import Solver
from roadwright.solvers.nonlinear import NonlinearProgram, other_solver

MOST_VARIABLES = 150_000


class _OnPyomo:
    """The model waits for the first solve, whose deadline then covers its building."""

    def __init__(self, network: Routing, router: Router, cost: Vdf, solver: Solver) -> None:
        check_size(network, MOST_VARIABLES, "Use --engine native.")
        other_solver(solver)  # refuses a missing one at once
        self._network, self.router, self._cost, self._solver = network, router, cost, solver
        self._built: Any = None

    def _build(self, units: Scaling) -> Any:
        raise NotImplementedError

    def _model(self, vdf: Vdf) -> Any:
        if self._built is None:
            self._units = typical_sizes(self.router, vdf)
            model = self._build(self._units)
            self._built, self._program = model, NonlinearProgram(model, self._solver)
        store(self._built, {"capacity": by_link(self._network.links, vdf.capacity)})
        return self._built

    def _run(self, watch: Watch) -> int:
        """Returns the count of iterations."""
        iterations = 0

        def stop(iteration: int) -> bool:
            nonlocal iterations
            iterations = iteration
            return watch(iteration, None)

        self._program.solve(stop, warm=True)
        return iterations


class PyomoEngine(_OnPyomo):
    closed: Flags | None = None  # links that the next solves leave out

    def _build(self, units: Scaling) -> Any:
        self._goods = commodities(self._network)
        return assignment_model(
            self._network, self._goods, self._cost, units, mutable_capacity=True
        )

    def solve(
        self, gap: float, capacity: Floats | None = None, start: Any = None, watch: Watch = never
    ) -> Equilibrium:
        vdf = self._cost.at(capacity)
        model = self._model(vdf)
        if self.closed is not None:
            self._close(model, self.closed)
            vdf = vdf.closing(self.closed)
        iterations = self._run(watch)
        paths = paths_in(model, self._network, self.router, vdf, self._units.flow)
        return measure(self.router, vdf, paths, iterations)[0]

    def _close(self, model: Any, closed: Flags) -> None:
        """Every flow that can only be 0 is bounded to 0, or Ipopt would have no interior."""
        links = self._network.links
        left = self._network._at_capacity(links.capacity * ~closed)
        usable = np.array(usable_links(left, self._goods))
        serves, place = by_link(links, usable), {g.name: k for k, g in enumerate(self._goods)}
        for (link, k), flow in model.flow_of.items():
            flow.setub(2 * model.demand_scale * model.all_trips[k] if serves[link][place[k]] else 0)
        for link, flow in model.flow.items():
            flow.setub(None if any(serves[link]) else 0)
        self._program.limits_changed()


class PyomoLogitEngine(_OnPyomo):
    def __init__(
        self, network: Routing, router: Router, cost: Vdf, theta: float, solver: Solver
    ) -> None:
        super().__init__(network, router, cost, solver)
        self._theta, self._bushes = theta, find_bushes(router, cost.base)

    def _build(self, units: Scaling) -> Any:
        return logit_model(
            self._network, self._bushes, self._cost, self._theta, units, mutable_capacity=True
        )

    def solve(
        self, gap: float, capacity: Floats | None = None, start: Any = None, watch: Watch = never
    ) -> LogitEquilibrium:
        vdf = self._cost.at(capacity)
        model = self._model(vdf)
        self._run(watch)
        return logit_traffic(model, self._bushes, vdf, self._theta)


def paths_in(model: Any, routing: Routing, router: Router, vdf: Vdf, unit: float = 1.0) -> Paths:
    """Those that carry the flows of a solved routing model, whose flows are in this `unit`."""
    amounts = unit * np.array([each.value or 0.0 for each in model.flow_of.values()])
    goods = commodities(routing)
    goods = goods if goods[0].name in model.commodities else commodities(routing, per_pair=True)
    flow_to = flows_by_destination(routing.links, model.carried, goods, amounts)
    return split_into_paths(router, vdf.value(np.sum(list(flow_to.values()), axis=0)), flow_to)


def routes_in(model: Any, routing: Routing) -> Paths | None:
    """The same, where a result needs them to tell its classes apart."""
    if routing.source.classes is None:
        return None
    return paths_in(model, routing, Router.of(routing), cost_vdf(routing))


def logit_traffic(model: Any, bushes: Bushes, vdf: Vdf, theta: float) -> LogitEquilibrium:
    """All trips, split at each vertex as the solved model splits them."""
    carried = np.maximum([variable.value for variable in model.carried.values()], 1e-200)
    head = np.repeat(np.arange(len(bushes.first_in) - 1), np.diff(bushes.first_in))
    split = split_by(bushes, carried / np.bincount(head, carried)[head], len(vdf.base))
    return replace(measure_logit(bushes, vdf, theta, split.flow), split=split)


def typical_sizes(router: Router, vdf: Vdf) -> Scaling:
    """A link's typical flow, and its typical part of the objective for each unit of that."""
    links = len(vdf.base)
    rough = link_flows(router.all_or_nothing(vdf.base), links)
    cost = dot(rough, vdf.base + np.minimum(vdf.rise, vdf.delay(rough))) / links
    flow = float(rough[rough > 0].mean())
    return Scaling(flow, (cost or 1.0) / flow)

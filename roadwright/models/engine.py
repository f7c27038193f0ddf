"""The engine that gets its flows from the Pyomo model."""

import numpy as np

from roadwright.equilibrium.engine import Equilibrium, Watch, measure, never
from roadwright.equilibrium.paths import Paths, link_flows
from roadwright.equilibrium.router import Router
from roadwright.equilibrium.splitting import split_into_paths
from roadwright.models.assignment import assignment_model
from roadwright.models.routing import check_size, commodities, flows_by_destination
from roadwright.models.solvers import nonlinear_solver
from roadwright.network.arrays import Floats, dot
from roadwright.network.delay import Model, cost_curves
from roadwright.network.model import Network

_MOST_VARIABLES = 150_000


class PyomoEngine:
    """Solves to the solver's own tolerance and from a cold start, whatever it is asked for."""

    def __init__(
        self, network: Network, model: Model = "ue", threads: int = 1, solver: str | None = None
    ) -> None:
        check_size(network, _MOST_VARIABLES, "Use --engine native.")
        self._goods = commodities(network)
        self.router = Router(network, threads)
        self._network = network
        self._model = model
        self._solve = nonlinear_solver(solver)

    def solve(
        self,
        gap: float,
        capacity: Floats | None = None,
        start: Paths | None = None,
        watch: Watch = never,
    ) -> Equilibrium:
        curves = cost_curves(self._network, self._model, capacity)
        links = len(curves.base)
        rough = link_flows(self.router.all_or_nothing(curves.base), links)
        flow_unit = float(rough[rough > 0].mean())
        cost_unit = dot(rough, curves.base + np.minimum(curves.rise, curves.delay(rough))) / links
        model = assignment_model(self._network, self._goods, curves, flow_unit, cost_unit or 1.0)
        iterations = 0

        def stop(iteration: int) -> bool:
            nonlocal iterations
            iterations = iteration
            return watch(iteration, None)

        self._solve(model, stop)
        amounts = flow_unit * np.array([variable.value for variable in model.flow_of.values()])
        flow_to = flows_by_destination(model, self._goods, amounts, links)
        cost = curves.value(np.sum(list(flow_to.values()), axis=0))
        paths = split_into_paths(self.router, cost, flow_to)
        return measure(self.router, curves, paths, iterations)[0]

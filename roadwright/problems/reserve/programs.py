"""Solving the two Pyomo models of reserve capacity."""

from collections.abc import Callable

import numpy as np

from roadwright.models.blocks import Scaling
from roadwright.models.concurrent import concurrent_model
from roadwright.models.reserve import reserve_model
from roadwright.network import Floats, Routing
from roadwright.network.commodities import check_size
from roadwright.network.indexing import positions
from roadwright.problems.engines import free_flow_costs
from roadwright.solvers.choice import Solver
from roadwright.solvers.linear import LinearProgram
from roadwright.solvers.nonlinear import NonlinearProgram
from roadwright.stop import SolveCounter

MOST_VARIABLES = 10_000  # of the program with the conditions of equilibrium
SLACKS = (1e-2, 1e-4, 1e-6, 1e-8)  # as shares of the total cost at free flow


def capacity_duals(network: Routing, stop: Callable[[], object]) -> Floats | None:
    """The dual of each link's capacity at the optimum, or None if the solve was stopped."""
    model = concurrent_model(network, float(np.median(network.links.capacity)))
    program = LinearProgram(model)
    if program.solve(stop=stop).objective is None:
        return None
    prices = np.zeros(len(network.links))
    prices[positions(network.links, model.links)] = np.abs(
        program.duals()[program.rows(model.within_capacity.values())]
    )
    return prices


def typical_trip(network: Routing) -> Scaling:
    """The trips of a mean pair, and their cost at free flow."""
    trips = network.demand.trips
    free_flow = free_flow_costs(network)
    return Scaling(float(trips.mean()), float(np.average(free_flow, weights=trips)) or 1.0)


def by_program(network: Routing, solver: Solver, counter: SolveCounter) -> float:
    check_size(network, MOST_VARIABLES, "Use --method search.")
    typical = typical_trip(network)
    model = reserve_model(network, typical, typical)
    program = NonlinearProgram(model, solver)
    for model.slack in SLACKS:
        counter.count()
        program.solve(lambda _: bool(counter.stopped()))
    counter.check()
    return float(model.multiplier.value)

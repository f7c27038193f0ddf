"""The layout with the planner's greatest reserve: a seed for the searches, and a bound."""

import math
import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from roadwright.assignment.path_based.paths import link_flows
from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import SolverError
from roadwright.models.layout import layout_model
from roadwright.models.parts.routing import FLOWS
from roadwright.network import Integers, Network, Streets, cost_vdf
from roadwright.problems.formulation.programs import scale
from roadwright.problems.formulation.sizes import Size
from roadwright.problems.layout.layouts import Layouts
from roadwright.solvers.choice import Solver
from roadwright.solvers.solving import Tuning, solve_model
from roadwright.stop import LIMIT, SolveCounter, seconds_to_limit

SIZE = Size("layout", 2_500, "Use layout, whose searches take any size.")
OPTIONS = {"mip_abs_gap": 0.0}
MARGIN = 1 + 1e-6  # on the solver's bound, for its tolerances
_SHARE = 0.25  # of a time limit
_OTHERS_SECONDS = 10.0  # for a solver that is not told the count of nodes


class Seed(NamedTuple):
    layout: Integers | None = None
    reserve_bound: float | None = None


def seed(
    network: Network, space: Layouts, solver: Solver, nodes: int, counter: SolveCounter
) -> Seed:
    """It ends after so many nodes, and has one thread, so that one seed gives one result."""
    if not nodes or network._flow_variables() > SIZE.suits or counter.stopped():
        return Seed()
    if not is_plain(network, space.streets):
        return Seed()
    seconds = min(_SHARE * seconds_to_limit(), math.inf if solver.is_highs else _OTHERS_SECONDS)
    limit = LIMIT.set(time.perf_counter() + seconds)
    try:
        model = layout_model(network, space.streets, space.budget, symmetric=space.symmetric)
        scale(model, typical_sizes(network))
        tuning = Tuning(OPTIONS | {"mip_max_nodes": nodes})
        found = solve_model(
            model,
            replace(solver, threads=1),
            1e-3,
            lambda: counter.stopped() or seconds_to_limit() <= 0,
            tuning,
        )
    except SolverError:
        if solver.flag:
            raise
        return Seed()  # the numbers are too far apart for HiGHS, and the search needs no seed
    finally:
        LIMIT.reset(limit)
    bound = None if found.bound is None else found.bound * MARGIN
    return Seed(None if found.objective is None else lanes_in(model), bound)


def is_plain(network: Network, streets: Streets) -> bool:
    """Whether all trips may use any arc, turn freely, and are of one scenario."""
    return replace(network, links=streets.arcs)._routing.is_plain


def lanes_in(model: Any) -> Integers:
    lanes = np.array([variable.value or 0.0 for variable in model.lanes.values()])
    return np.array(np.maximum(lanes.round(), 0), np.int64).reshape(-1, 2)


def typical_sizes(network: Network) -> dict[str, float]:
    """The multiplier's is that at which today's shortest paths fill a link."""
    links = network.links
    flow = link_flows(Router.of(network).all_or_nothing(cost_vdf(network).base), len(links))
    factor = float(1 / (flow / links.capacity).max())
    sizes = dict.fromkeys((*FLOWS, "within_capacity"), float(np.median(links.capacity)) / 10)
    return sizes | dict.fromkeys(("multiplier", "reserve"), factor / 10)

"""The engines by name, ready to run."""

import os
from functools import cache
from typing import Any

from roadwright.assignment.compiler import announce_compiling
from roadwright.assignment.engine import Engine, Equilibrium, Traffic, measure
from roadwright.assignment.frank_wolfe import FrankWolfeEngine
from roadwright.assignment.logit.engine import LogitEngine
from roadwright.assignment.logit.products import product_slopes
from roadwright.assignment.origin_based.engine import OriginEngine
from roadwright.assignment.path_based.engine import NativeEngine
from roadwright.assignment.path_based.generation import with_new_paths
from roadwright.assignment.path_based.paths import merge
from roadwright.assignment.path_based.splitting import split_into_paths
from roadwright.assignment.path_based.warming import warm_up_detours
from roadwright.assignment.shortest_paths.graph import build_pairs
from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import InputError
from roadwright.instances.load import load
from roadwright.instances.locating import BUILT_IN
from roadwright.network import Floats, Network, Routing, Vdf, amount, check_choice, cost_vdf
from roadwright.problems.reserve.bracket import OPEN, narrowed, next_multiplier
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.stop import SolveCounter

ENGINES = ("native", "fw", "fw-plain", "pyomo")
# The relative gap of the equilibria within a search. Frank-Wolfe cannot afford a tight one.
SEARCH_GAP = {"native": 1e-8, "pyomo": 1e-8, "fw": 1e-5, "fw-plain": 1e-4}
_LEAST_THETA = 1e-100


def checked_theta(model: str, theta: object) -> float | None:
    if model != "sue":
        if theta is not None:
            raise InputError(f"--theta has no meaning for --model {model}. Add --model sue.")
        return None
    number = 1.0 if theta is None else amount("theta", theta, positive=True)
    if number < _LEAST_THETA:
        raise InputError(f"--theta is {theta!r}. Give a number of {_LEAST_THETA:g} or more.")
    return number


def make_engine(
    name: str,
    network: Network,
    model: str,
    threads: int | None,
    solver: Solver = DEFAULT,
    theta: float | None = None,
) -> Engine:
    """`model` is `ue`, `so`, or `sue` with its `theta`."""
    check_choice("engine", name, ENGINES)
    if solver.flag and name != "pyomo":
        raise InputError(f"{solver.flag} has no meaning for --engine {name}. Add --engine pyomo.")
    router = Router.of(network, (threads or cores()) if theta is None else 1)
    network, cost = network._routing, checked_cost(network, model)
    if name == "pyomo":
        from roadwright.problems import pyomo_engine  # slow to import

        if theta is not None:
            return pyomo_engine.PyomoLogitEngine(network, router, cost, theta, solver)
        return pyomo_engine.PyomoEngine(network, router, cost, solver)
    if theta is not None:
        return LogitEngine(router, cost, theta, newton=name == "native")
    if name == "native":
        return NativeEngine(router, cost)
    return FrankWolfeEngine(router, cost, conjugate=name == "fw")


def checked_cost(network: Network, model: str) -> Vdf:
    cost = cost_vdf(network, model)
    if model == "so" and not cost.is_convex:
        raise InputError(
            "The system optimum needs a delay function under which flow × time is convex, and "
            "yours bends the other way. Use --model ue."
        )
    return cost


def native_engine(network: Network, threads: int | None = None) -> NativeEngine:
    """For the user equilibrium, by default on all cores."""
    return NativeEngine(Router.of(network, threads or cores()), cost_vdf(network))


def free_flow_costs(network: Network) -> Floats:
    """Each pair's least."""
    return Router.of(network).search(cost_vdf(network).base).least


def counted_solve(
    engine: Engine, gap: float, capacity: Floats | None, start: Any, counter: SolveCounter
) -> Traffic:
    """Raises `Stop` rather than return flows that were cut short."""
    counter.count()
    cut_short = False

    def watch(iteration: int, relative_gap: float | None) -> bool:
        nonlocal cut_short
        counter.on_solve()
        cut_short = counter.stopped() is not None
        return cut_short

    traffic = engine.solve(gap, capacity, start, watch)
    if cut_short:
        raise counter.stop()
    return traffic


def work_of(routing: Routing) -> int:
    """Origins × links, which the time of a solve is roughly in proportion to."""
    return len(build_pairs(routing.demand).origins) * len(routing.links) // len(routing.weight)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def warm_up_native() -> Equilibrium:
    """Compile or load the kernels, so that no solve's clock or time limit counts it."""
    network = load(BUILT_IN / "braess")
    engine, cost = native_engine(network, 1), cost_vdf(network)
    with announce_compiling(meanwhile=warm_up_detours):
        first = engine.router.all_or_nothing(cost.base)
        found = measure(engine.router, cost, first, 0)[1]
        with_new_paths(first, found, engine.router.team)
    with announce_compiling():
        return engine.solve(1e-8)


@cache
def warm_up(*, bushes: bool = False, bracket: bool = False, origins: bool = False) -> None:
    """The same for more than the native engine needs.

    Only logit choice and reliability need those of the `bushes`, only reserve capacity those of
    the `bracket`, and only a large assignment those of the `origins`.
    """
    state, router = warm_up_native(), Router.of(load(BUILT_IN / "braess"))
    with announce_compiling():
        state.response(state.flow)
        merge(state.paths, state.paths.flow > 0, state.paths)
        split_into_paths(router, state.load.cost, {(0, router.pairs.destination[0]): state.flow})
        if bracket:
            next_multiplier(narrowed(OPEN, 1.0, 1.0), 1.0)
        if origins:
            OriginEngine(router, state.vdf).solve(1e-8).mean_totals(state.flow)
        if bushes:
            split = LogitEngine(router, state.vdf, 1.0).solve(1e-8).split
            split.mean_totals(state.flow)
            product_slopes(split, state.flow)

"""The engines of a design, and how closely each is asked to solve on a network of its size."""

import math
from typing import Any, NamedTuple

from roadwright.assignment.engine import Engine
from roadwright.assignment.origin_based.engine import OriginEngine, suits
from roadwright.assignment.shortest_paths.graph import build_pairs
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Routing, check_choice
from roadwright.problems.engines import (
    ENGINES,
    SEARCH_GAP,
    checked_cost,
    cores,
    make_engine,
    work_of,
)
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.problems.expand.relaxation import relax
from roadwright.problems.expand.reliability.problem import ReliabilityProblem
from roadwright.solvers.choice import DEFAULT, Solver


class Precision(NamedTuple):
    """Relative gaps, and the relative gains at which descents end."""

    final: float = 1e-10
    good: float = 1e-8  # which will do where there is no time for the final one
    drivers: float = 1e-8
    planner: float = 1e-8
    descent: float = 1e-6
    relaxation: float = 1e-9  # the bound lags behind the value, so this descent goes on for longer
    polishing: float | None = 1e-7  # of the best plan, after all starts


# Up to so many origins × links. The gain at which a descent ends is about the noise of its scores.
_PRECISIONS = (
    (1_000_000, Precision()),
    (5_000_000, Precision(planner=1e-6, relaxation=1e-5)),
    (50_000_000, Precision(1e-8, 1e-5, 1e-6, 1e-4, 2e-5, 2e-4, 2e-6)),
    (math.inf, Precision(1e-6, 1e-4, 1e-5, 1e-4, 3e-4, 1e-3, None)),
)


class Engines(NamedTuple):
    judge: Engine  # scores today's network and the final plan
    drivers: Engine  # scores the designs of a search
    planner: Engine | None  # routes the relaxation, where the objective has one
    precision: Precision


def is_by_origin(problem: CapacityProblem, name: str, model: str) -> bool:
    is_plain = (name, model) == ("native", "ue") and not isinstance(problem, ReliabilityProblem)
    return is_plain and suits(len(problem.routing.links), build_pairs(problem.routing.demand))


def make_engines(
    problem: CapacityProblem,
    name: str = "native",
    model: str = "ue",
    threads: int | None = None,
    solver: Solver = DEFAULT,
    theta: float | None = None,
) -> Engines:
    check_choice("engine", name, ENGINES)
    routing, relaxed = problem.routing, relax(problem).routing
    has_planner = not isinstance(problem, ReliabilityProblem) and problem.time.is_convex
    work = work_of(routing)
    precision = next(own for most, own in _PRECISIONS if work <= most)
    gaps = {
        each: max(getattr(precision, each), SEARCH_GAP[name]) for each in ("drivers", "planner")
    }
    if is_by_origin(problem, name, model) and not solver.flag:
        router = Router.of(routing, threads or cores())

        def by_origin(own: Routing, model: str, **more: bool) -> Any:
            return OriginEngine(router, checked_cost(own, model), **more)

        # The classes' flows come from the best plan's routes, which later solves must then leave.
        drivers = by_origin(routing, "ue", in_place=not problem.network.classes)
        judge = by_origin(routing, "ue")
        planner = by_origin(relaxed, "so", in_place=True) if has_planner else None
    else:
        drivers = make_engine(name, routing, model, threads, solver, theta)
        judge = make_engine("native", routing, model, threads, theta=theta)
        planner = make_engine(name, relaxed, "so", threads, solver) if has_planner else None
    return Engines(judge, drivers, planner, precision._replace(**gaps))

"""`expand`'s methods by name: their settings, and how each is run on a problem."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.parameters import Parameters, as_mapping, configure
from roadwright.heuristics.searches import SEARCHES, OwnSearch, make_search, run_search
from roadwright.heuristics.searches.space import Space
from roadwright.network import Floats, check_choice, whole
from roadwright.problems.expand import gradient
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.iterative import Iterative
from roadwright.problems.expand.leader_follower import LeaderFollower
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.problems.expand.shortcuts import (
    bound_by_relaxation,
)
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.wording import name_of

_IN_ROUNDS: dict[str, Any] = {"iterative": Iterative, "leader-follower": LeaderFollower}
METHODS = ("gradient", "exact", *SEARCHES, *_IN_ROUNDS, "mpec", "milp")
_BOUND_SHARE = 0.1  # of a limit, which a method that does not use the relaxation spends on it
_MOST_EXACT = 10_000  # pairs and links together
# Maruyama's first and least steps, and the capacity of most of the roads that they were for.
_STEP, _LEAST_STEP, _CAPACITY = 1000, 100, 3800


class Method(NamedTuple):
    settings: dict[str, Any]
    run: Callable[[Evaluator, np.random.Generator], None]
    for_engine: Solver = DEFAULT


def choose_method(
    method: str | OwnSearch,
    parameters: Parameters | None,
    starts: int | None,
    problem: CapacityProblem,
    settings: dict[str, Any],
    solver: Solver,
) -> Method:
    """`settings` are the run's others, already checked."""
    given = as_mapping(parameters)
    if callable(method):
        name = name_of(method)
    else:
        check_choice("method", method, METHODS)
        name = method
    if method in ("gradient", "exact"):
        if given:
            raise InputError(f"--method {name} takes no --parameters. It takes --starts and --gap.")
        return _descents(name, starts, problem, settings)._replace(for_engine=solver)
    if starts is not None:
        raise InputError(f"--starts has no meaning for --method {name}: only for gradient, exact.")
    if method == "hj":
        capacity = float(np.median(problem.network.links.capacity[problem.expansion.link]))
        steps = {"step": _STEP, "least_step": _LEAST_STEP}
        given = {key: size * capacity / _CAPACITY for key, size in steps.items()} | given
    if method in ("mpec", "milp"):
        return _one_model(name, given, problem, settings, solver)
    if method == "leader-follower" and settings["objective"] != "travel-time":
        raise InputError("--method leader-follower is for --objective travel-time.")
    search = (
        configure(_IN_ROUNDS[name], name, given)
        if method in _IN_ROUNDS
        else make_search(method, given)
    )

    def run(evaluator: Evaluator, rng: np.random.Generator) -> None:
        bound_by_relaxation(evaluator, _BOUND_SHARE)
        evaluator.stage = name
        if isinstance(search, Iterative | LeaderFollower):
            search.run(evaluator)
        else:
            run_search(search, _space(evaluator, rng), endless=settings["evaluations"] is not None)

    known = None if callable(method) else asdict(search)  # type: ignore[arg-type]
    return Method({"method": name, "parameters": known, "starts": None}, run, solver)


def _one_model(
    name: str,
    given: dict[str, Any],
    problem: CapacityProblem,
    settings: dict[str, Any],
    solver: Solver,
) -> Method:
    # These bring in Pyomo, which is slow to import.
    from roadwright.problems.expand.programs import Milp, Mpec
    from roadwright.solvers.linear import check_solver
    from roadwright.solvers.nonlinear import other_solver

    if (settings["objective"], settings["model"], settings["engine"]) != (
        "travel-time",
        "ue",
        "native",
    ):
        raise InputError(
            f"--method {name} is one model of total time at user equilibrium. Leave out "
            "--objective, --model and --engine, or use --method gradient."
        )
    if name == "mpec" and given:
        raise InputError("--method mpec takes no --parameters. Ipopt's go in --solver-option.")
    program = Mpec() if name == "mpec" else configure(Milp, name, given)
    (other_solver if name == "mpec" else check_solver)(solver)
    program.check(problem)
    program.size.check(problem.network, settings["time_limit"])

    def run(evaluator: Evaluator, rng: np.random.Generator) -> None:
        bound_by_relaxation(evaluator, _BOUND_SHARE)
        evaluator.stage = name
        program.run(evaluator, solver)

    return Method({"method": name, "parameters": asdict(program) or None, "starts": None}, run)


def _descents(
    name: str, starts: int | None, problem: CapacityProblem, settings: dict[str, Any]
) -> Method:
    plain = (settings["objective"], settings["model"]) == ("travel-time", "ue")
    usual = gradient.default_starts(problem.network, settings["engine"], bushes=not plain)
    count = usual if starts is None else whole("starts", starts)
    own = {"method": name, "parameters": None, "starts": count}
    if name == "gradient":
        return Method(own, lambda evaluator, rng: gradient.search(evaluator, count, rng))
    others = ", ".join(method for method in ("gradient", *SEARCHES, "iterative"))
    problem.routing.check_one_scenario("The proof of --method exact")
    if not plain or not problem.time.is_bpr:
        raise InputError(
            "--method exact has a proof only for --objective travel-time with --model ue and "
            f"the BPR function, with no preload. For this problem choose from: {others}."
        )
    if (size := len(problem.routing.demand) + len(problem.routing.links)) > _MOST_EXACT:
        raise InputError(
            f"{problem.network.name} has {size:,} pairs and links, and --method exact takes up to "
            f"{_MOST_EXACT:,}. Use --method gradient, which proves a bound too."
        )
    from roadwright.problems.expand.exact.method import prove  # the solvers are slow to import

    return Method(own, lambda evaluator, rng: prove(evaluator, count, rng, settings["gap"]))


def _space(evaluator: Evaluator, rng: np.random.Generator) -> Space:
    """The added capacities. A design over the budget is scaled down to it before it is scored."""
    problem = evaluator.problem

    def objective(added: Floats) -> float:
        return evaluator.score(problem.feasible_point(added)).score

    most = problem.expansion.affordable(problem.budget)
    return Space(objective, np.zeros(len(most)), most, rng)

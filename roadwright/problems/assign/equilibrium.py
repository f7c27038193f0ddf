"""One equilibrium for `assign`: its engine, its start, its solve and its result."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from roadwright.assignment.engine import Traffic
from roadwright.assignment.origin_based import engine as origins
from roadwright.assignment.origin_based.flows import OriginEquilibrium
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.graph import build_pairs
from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import InputError
from roadwright.instances.scenario import Scenario
from roadwright.network import (
    Floats,
    Network,
    Routing,
    data_warnings,
    dot,
)
from roadwright.network.routes import check_routes
from roadwright.problems.assign.result import AssignResult
from roadwright.problems.assign.tables import assigned_figures
from roadwright.problems.claims import no_answer
from roadwright.problems.engines import (
    checked_cost,
    cores,
    make_engine,
    warm_up,
    warm_up_native,
)
from roadwright.problems.result import Result, Status
from roadwright.problems.run import Run
from roadwright.report.traffic import Loading
from roadwright.solvers.choice import Solver
from roadwright.stop import Stop


def assign_equilibrium(
    scenario: Scenario, settings: dict[str, Any], solver: Solver, start: Result | None, run: Run
) -> AssignResult:
    network, gap = under_scenario(scenario), settings["gap"]
    solve = _prepared(network, settings, solver, start, run)

    def watch(iteration: int, relative_gap: float | None) -> bool:
        run.report(f"iteration {iteration}", relative_gap=relative_gap)
        return run.stopped is not None

    try:
        state = solve(gap, watch=watch)
    except Stop:  # while a Pyomo model was being built
        return no_answer(AssignResult, scenario.network, settings, run)
    seconds, reached = run.seconds, state.relative_gap <= gap
    status: Status = "converged" if reached and not run.interrupted else run.stopped or "limit"
    warnings = data_warnings(network)
    if not reached:
        warnings.append(_shortfall(state.relative_gap, settings, stopped=bool(run.stopped)))
    routing = network._routing
    time, routes = routing.time.value(state.flow), state.routes
    loading = Loading(routing, state.flow, time, routing.capacities(scenario.capacity), routes)
    figures, unlisted = assigned_figures(loading, settings, **scenario.changes)
    return AssignResult(
        network=scenario.network,
        status=status,
        **_objective_and_bound(routing, state),
        seconds=seconds,
        evaluations=1,
        relative_gap=state.relative_gap,
        settings=settings,
        warnings=(*warnings, *unlisted),
        _paths=routes if isinstance(routes, Paths) else None,
        **figures,
    )


def under_scenario(scenario: Scenario) -> Network:
    if not scenario.changes:
        return scenario.network
    network = scenario.network._at_capacity(scenario.capacity)
    if (scenario.capacity == 0).any():
        try:
            check_routes(network)
        except InputError as error:
            raise InputError(f"With the links that the scenario closes: {error.message}") from None
    return network


def _prepared(
    network: Network, settings: dict[str, Any], solver: Solver, start: Result | None, run: Run
) -> Callable[..., Traffic | OriginEquilibrium]:
    """A large network's flows are kept by origin, unless paths are wanted or given."""
    name, model, threads = settings["engine"], settings["model"], settings["threads"]
    routing, wanted = network._routing, settings["paths"] or "select_link" in settings
    has_paths = wanted or getattr(start, "_paths", None) is not None
    plain = name == "native" and not solver.flag and model != "sue"
    pairs = build_pairs(routing.demand)
    if plain and not has_paths and origins.suits(len(routing.links), pairs):
        warm_up(origins=True)
        run.start_clock()
        cost = checked_cost(network, model)
        return origins.OriginEngine(Router.of(network, threads or cores()), cost).solve
    warm = None if start is None else _warm_start(network, start, model)
    if plain:
        warm_up_native()
    else:
        warm_up(bushes=model == "sue")
    run.start_clock()
    engine = make_engine(name, network, model, threads, solver, settings["theta"])
    return functools.partial(engine.solve, start=warm)


def _warm_start(network: Network, start: Result, model: str) -> Paths | Floats:
    """The result's paths, carrying this network's trips; for `sue`, its link flows."""

    def shape(of: Routing) -> list[np.typing.NDArray[np.int64 | np.bool_]]:
        ends = of.links.tail, of.links.head, of.demand.origin, of.demand.destination
        return [*ends, of.open_to, of.nodes.through, of.demand.user_class]

    routing = network._routing
    if (
        not isinstance(start, Result)
        or (start._paths is None and model != "sue")
        or not all(map(np.array_equal, shape(routing), shape(start.network._routing)))
    ):
        raise InputError(
            "start must be a result for a network with the same links, centroids and pairs. "
            "Capacities, times, weights and trips may differ, but ue and so cannot start from "
            "sue. Leave it out for a cold start."
        )
    if model == "sue" or start._paths is None:
        flows = start._tables.get("scenario_links", start._tables["links"])["flow"]
        flow: Floats = routing.spread(np.reshape(flows, (len(routing.weight), -1)))
        return flow
    return start._paths.carrying(routing.demand.trips)


def _objective_and_bound(routing: Routing, state: Traffic | OriginEquilibrium) -> dict[str, Any]:
    """All scenarios are solved as one, so no scenario's gap is more than the gap of all."""
    if routing.weight.tolist() == [1.0]:
        return {"objective": state.objective, "bound": state.bound}
    weights = routing.weights(totals := routing.totals(state.parts, np.ones(1)))
    objective, gap = dot(weights, totals), max(state.objective - state.bound, 0.0)
    return {"objective": objective, "bound": objective - float(weights.max()) * gap}


def _shortfall(reached: float, settings: dict[str, Any], *, stopped: bool) -> str:
    measure = "flow residual" if settings["model"] == "sue" else "relative gap"
    where = f"at a {measure} of {reached:.1e}, short of {settings['gap']:g}."
    if stopped:
        return f"The run was stopped {where}"
    remedy = "Ask for a wider --gap, or try another --engine."
    if settings["model"] == "sue":
        remedy += (
            " At a huge --theta rounding decides the choices: a smaller one gives the same flows."
        )
    return f"The {settings['engine']} engine gave up {where} {remedy}"

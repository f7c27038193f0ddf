"""How does traffic load the network?"""

import functools
from collections.abc import Callable, Sequence
from typing import Any, Unpack

import numpy as np

from roadwright.assignment.engine import Equilibrium, Traffic
from roadwright.assignment.origin_based import engine as origins
from roadwright.assignment.origin_based.flows import OriginEquilibrium
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.graph import build_pairs, graph_of
from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.instances.scenario import Files, Scenario, read_scenario
from roadwright.network import (
    Floats,
    Network,
    amount,
    check_choice,
    cost_vdf,
    data_warnings,
    dot,
    time_vdf,
)
from roadwright.network.routes import check_routes
from roadwright.problems.assign.result import AssignResult
from roadwright.problems.claims import no_answer, with_warnings
from roadwright.problems.engines import checked_theta, cores, make_engine, warm_up
from roadwright.problems.result import Result, Status
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.report.tables import Routes, link_table, route_tables
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.stop import Stop


@with_warnings
def assign(
    network: Source,
    *,
    model: str = "ue",
    theta: float | None = None,
    scenario: "Files | None" = None,
    prices: str | Sequence[float] | None = None,
    blocks: int | None = None,
    formulation: str = "destination",
    engine: str = "native",
    solver: str | None = None,
    solver_option: SolverOptions | None = None,
    gap: float = 1e-8,
    time_limit: float | None = None,
    pairs: bool = False,
    paths: bool = False,
    start: Result | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> AssignResult:
    """Find the link flows and times at equilibrium.

    Args:
        network: A `Network`, or anything that `load` takes.
        model: `ue` for drivers who each take their cheapest route, `so` for the least total cost,
            `blocks` for the same with delay in blocks (the flow LP), `sue` for logit route choice.
        theta: For `sue`, how keenly drivers tell costs apart, per unit of time. By default 1.
        scenario: A CSV file or a frame of lanes lost and added, or several, whose changes add up.
        prices: For `blocks`, the prices as multiples of free-flow time. By default 1, 5 and 32.8.
        blocks: In place of `prices`, fit this many blocks to each link's VDF.
        formulation: For `blocks`, flows by `destination`, or the far larger form by `pair`.
        engine: `native`, `fw` (conjugate Frank-Wolfe), `fw-plain` or `pyomo`.
        solver: A solver that Pyomo knows, in place of Ipopt for the `pyomo` engine, or of HiGHS
            for `blocks`.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        gap: The relative gap to reach or, for `sue`, the flow residual.
        time_limit: Seconds after which the flows so far are returned.
        pairs: Also give the time between each pair.
        paths: Also give the used paths.
        start: An earlier result for the same links and pairs, as a warm start.
        evaluations: Taken by every study. An assignment is one evaluation.
        seed: Taken by every study. Assignment draws no random numbers.
        threads: For shortest paths. By default all cores; the result does not depend on it.
        progress: Called with a `Progress` after each iteration.
        **inputs: The keywords of `load`.
    """
    check_choice("model", model, ("ue", "so", "sue", "blocks"))
    check_choice("formulation", formulation, ("destination", "pair"))
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    asked = Solver.checked(solver, solver_option, controls.threads)
    changed = read_scenario(load(network, **inputs), scenario)
    settings = run_settings(
        changed.network,
        model=model,
        theta=checked_theta(model, theta),
        scenario=changed.names,
        engine=engine,
        **asked.settings,
        gap=amount("gap", gap, positive=True),
        pairs=bool(pairs),
        paths=bool(paths),
        **controls._asdict(),
    )
    with Run(controls.time_limit, progress) as run:
        if model != "blocks":
            if prices is not None or blocks is not None or formulation != "destination":
                raise InputError("--prices, --blocks and --formulation need --model blocks.")
            return _equilibrium(changed, settings, asked, start, run)
        # These bring in Pyomo, which is slow to import.
        from roadwright.problems.assign.blocks import assign_blocks
        from roadwright.problems.assign.pricing import price_blocks

        if engine not in ("native", "pyomo") or start is not None:
            raise InputError("--model blocks is a linear program. It takes no --engine or start.")
        pricing = price_blocks(changed.network, prices, blocks)
        settings |= {"engine": "pyomo", "formulation": formulation, **pricing.settings}
        return assign_blocks(changed, pricing.blocks, settings, asked, run)


def _equilibrium(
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
    time = time_vdf(network.links).value(state.flow)
    routes = _routes(state)
    tables, unlisted = route_tables(network, routes, time, settings)
    links = link_table(network, state.flow, time, scenario.capacity, **scenario.changes)
    return AssignResult(
        network=scenario.network,
        status=status,
        objective=state.objective,
        bound=state.bound,
        seconds=seconds,
        evaluations=1,
        total_time=dot(state.flow, time),
        relative_gap=state.relative_gap,
        settings=settings,
        warnings=(*warnings, *unlisted),
        _tables={"links": links, **tables},
        _paths=routes if isinstance(routes, Paths) else None,
    )


def _prepared(
    network: Network, settings: dict[str, Any], solver: Solver, start: Result | None, run: Run
) -> Callable[..., Traffic | OriginEquilibrium]:
    """A large network's flows are kept by origin, unless paths are wanted or given."""
    name, model, threads = settings["engine"], settings["model"], settings["threads"]
    has_paths = settings["paths"] or getattr(start, "_paths", None) is not None
    plain = name == "native" and not solver.flag and model != "sue"
    pairs = build_pairs(network.demand)
    if plain and not has_paths and origins.suits(len(network.links), pairs):
        warm_up(origins=True)
        run.start_clock()
        graph, cost = graph_of(network.links, network.nodes), cost_vdf(network, model)
        return origins.OriginEngine(graph, pairs, cost, threads or cores()).solve
    warm = None if start is None else _warm_start(network, start, model)
    warm_up(bushes=model == "sue")
    run.start_clock()
    engine = make_engine(name, network, model, threads, solver, settings["theta"])
    return functools.partial(engine.solve, start=warm)


def _routes(state: Traffic | OriginEquilibrium) -> Routes:
    if isinstance(state, OriginEquilibrium):
        return state
    return state.paths if isinstance(state, Equilibrium) else state.split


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


def under_scenario(scenario: Scenario) -> Network:
    network = scenario.network._at_capacity(scenario.capacity)
    if (scenario.capacity == 0).any():
        try:
            check_routes(network)
        except InputError as error:
            raise InputError(f"With the links that the scenario closes: {error.message}") from None
    return network


def _warm_start(network: Network, start: Result, model: str) -> Paths | Floats:
    """The result's paths, carrying this network's trips; for `sue`, its link flows."""

    def shape(of: Network) -> list[np.typing.NDArray[np.int64 | np.bool_]]:
        links, demand = of.links, of.demand
        return [
            links.tail,
            links.head,
            links.open,
            of.nodes.through,
            demand.origin,
            demand.destination,
        ]

    if (
        not isinstance(start, Result)
        or (start._paths is None and model != "sue")
        or not all(map(np.array_equal, shape(network), shape(start.network)))
    ):
        raise InputError(
            "start must be a result for a network with the same links, centroids and pairs. "
            "Capacities, times, weights and trips may differ, but ue and so cannot start from "
            "sue. Leave it out for a cold start."
        )
    if model == "sue" or start._paths is None:
        return np.array(start._tables["links"]["flow"])
    return start._paths.carrying(network.demand.trips)

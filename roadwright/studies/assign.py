"""How does traffic load the network?"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from roadwright.equilibrium.paths import Paths
from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.instances.scenario import Files, Scenario, listed_files, read_scenario
from roadwright.network.arrays import dot
from roadwright.network.delay import time_curves
from roadwright.network.model import Network
from roadwright.network.routes import check_routes
from roadwright.network.settings import amount, check_choice
from roadwright.studies.engines import make_engine, warm_up
from roadwright.studies.result import Answer, Status
from roadwright.studies.run import Controls, Progress, Run
from roadwright.studies.tables import (
    data_warnings,
    link_table,
    route_tables,
    run_settings,
)


def assign(
    network: Source,
    *,
    model: str = "ue",
    scenario: Files | None = None,
    prices: str | Sequence[float] | None = None,
    blocks: int | None = None,
    formulation: str = "destination",
    engine: str = "native",
    solver: str | None = None,
    gap: float = 1e-8,
    time_limit: float | None = None,
    pairs: bool = False,
    paths: bool = False,
    start: Answer | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> Answer:
    """Find the link flows and times at equilibrium.

    Args:
        network: A `Network`, or anything that `load` takes.
        model: `ue` for drivers who each take their cheapest route, `so` for the least total cost,
            `blocks` for the same with delay in blocks: the flow LP.
        scenario: A CSV file of lanes lost and added, or several, whose changes add up.
        prices: For `blocks`, the prices as multiples of free-flow time. By default 1, 5 and 32.8.
        blocks: In place of `prices`, fit this many blocks to each link's BPR curve.
        formulation: For `blocks`, flows by `destination`, or the far larger form by `pair`.
        engine: `native`, `fw` (conjugate Frank-Wolfe), `fw-plain` or `pyomo`.
        solver: For the `pyomo` engine, a solver that Pyomo knows. By default Ipopt.
        gap: The relative gap to reach.
        time_limit: Seconds after which the flows so far are returned.
        pairs: Also give the time between each pair.
        paths: Also give the used paths.
        start: An earlier result for the same links and pairs, whose paths are a warm start.
        evaluations: Taken by every study. An assignment is one evaluation.
        seed: Taken by every study. Assignment draws no random numbers.
        threads: For shortest paths. By default all cores; the result does not depend on it.
        progress: Called with a `Progress` after each iteration.
        **inputs: The keywords of `load`.
    """
    check_choice("model", model, ("ue", "so", "blocks"))
    check_choice("formulation", formulation, ("destination", "pair"))
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    files = listed_files(scenario)
    changed = read_scenario(load(network, **inputs), files)
    settings = run_settings(
        changed.network,
        model=model,
        scenario=files or None,
        engine=engine,
        solver=solver,
        gap=amount("gap", gap, positive=True),
        pairs=bool(pairs),
        paths=bool(paths),
        **controls._asdict(),
    )
    with Run(controls.time_limit, progress) as run:
        if model != "blocks":
            if prices is not None or blocks is not None or formulation != "destination":
                raise InputError("--prices, --blocks and --formulation need --model blocks.")
            return _equilibrium(changed, settings, start, run)
        # These bring in Pyomo, which is slow to import.
        from roadwright.studies.resilience.routing import assign_blocks
        from roadwright.studies.resilience.setup import price_blocks

        if engine not in ("native", "pyomo") or start is not None:
            raise InputError("--model blocks is a linear program. It takes no --engine or start.")
        pricing = price_blocks(changed.network, prices, blocks, solver)
        settings |= {"engine": "pyomo", "formulation": formulation, **pricing.settings}
        return assign_blocks(changed, pricing.blocks, settings, run)


def _equilibrium(
    scenario: Scenario, settings: dict[str, Any], start: Answer | None, run: Run
) -> Answer:
    network, name, gap = _as_driven(scenario), settings["engine"], settings["gap"]
    warm = None if start is None else _warm_start(network, start)
    engine = make_engine(name, network, settings["model"], settings["threads"], settings["solver"])
    warm_up()
    run.start_clock()

    def watch(iteration: int, relative_gap: float | None) -> bool:
        run.report(f"iteration {iteration}", relative_gap=relative_gap)
        return run.stopped is not None

    state = engine.solve(gap, start=warm, watch=watch)
    seconds, reached = run.seconds, state.relative_gap <= gap
    status: Status = "converged" if reached and not run.interrupted else run.stopped or "limit"
    warnings = data_warnings(network)
    if not reached:
        cause = "The run was stopped" if run.stopped else f"The {name} engine gave up"
        warnings.append(
            f"{cause} at a relative gap of {state.relative_gap:.1e}, short of {gap:g}."
            + ("" if run.stopped else " Ask for a wider --gap, or try another --engine.")
        )
    time, objective = (
        time_curves(network.links).value(state.flow),
        state.curves.integral(state.flow),
    )
    links = link_table(network, state.flow, time, scenario.capacity, **scenario.changes)
    return Answer(
        study="assign",
        network=scenario.network,
        status=status,
        objective=objective,
        # A convex function is nowhere below its tangent. The last term allows for rounding.
        bound=max(objective - state.excess - 1e-14 * state.total_cost, 0.0),
        seconds=seconds,
        evaluations=1,
        total_time=dot(state.flow, time),
        relative_gap=state.relative_gap,
        settings=settings,
        warnings=tuple(warnings),
        _tables={"links": links, **route_tables(network, state.paths, time, settings)},
        _paths=state.paths,
    )


def _as_driven(scenario: Scenario) -> Network:
    """The network at the scenario's capacities. A link that has none left is closed."""
    links, closed = scenario.network.links, scenario.capacity == 0
    links = replace(
        links,
        capacity=np.where(closed, links.capacity, scenario.capacity),
        build_cost=np.where(closed, np.inf, links.build_cost),
    )
    network = replace(scenario.network, links=links)
    if closed.any():
        try:
            check_routes(network)
        except InputError as error:
            raise InputError(f"With the links that the scenario closes: {error}") from None
    return network


def _warm_start(network: Network, start: Answer) -> Paths:
    """The result's paths, carrying this network's trips."""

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
        not isinstance(start, Answer)
        or start._paths is None
        or not all(map(np.array_equal, shape(network), shape(start.network)))
    ):
        raise InputError(
            "start must be a result for a network with the same links, centroids and pairs. "
            "Capacities, times, weights and trips may differ. Leave it out for a cold start."
        )
    return start._paths.carrying(network.demand.trips)

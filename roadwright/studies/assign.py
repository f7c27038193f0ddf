"""How does traffic load the network?"""

from collections.abc import Callable
from typing import Unpack

import numpy as np

from roadwright.equilibrium.paths import Paths
from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network.arrays import dot
from roadwright.network.delay import Model, time_curves
from roadwright.network.model import Network
from roadwright.network.settings import amount, check_choice
from roadwright.studies.engines import make_engine, warm_up
from roadwright.studies.result import Answer, Status
from roadwright.studies.run import Controls, Progress, Run
from roadwright.studies.tables import (
    data_warnings,
    link_table,
    pair_table,
    path_table,
    run_settings,
)


def assign(
    network: Source,
    *,
    model: Model = "ue",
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
        model: `ue` for drivers who each take their cheapest route, `so` for the least total cost.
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
    check_choice("model", model, ("ue", "so"))
    gap = amount("gap", gap, positive=True)
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    network = load(network, **inputs)
    warm = None if start is None else _warm_start(network, start)
    chosen = make_engine(engine, network, model, controls.threads, solver)

    with Run(controls.time_limit, progress) as run:
        warm_up()
        run.start_clock()

        def watch(iteration: int, relative_gap: float | None) -> bool:
            run.report(f"iteration {iteration}", relative_gap=relative_gap)
            return run.stopped is not None

        state = chosen.solve(gap, start=warm, watch=watch)
        seconds, reached = run.seconds, state.relative_gap <= gap
        status: Status = "converged" if reached and not run.interrupted else run.stopped or "limit"
        warnings = data_warnings(network)
        if not reached:
            cause = "The run was stopped" if run.stopped else f"The {engine} engine gave up"
            warnings.append(
                f"{cause} at a relative gap of {state.relative_gap:.1e}, short of {gap:g}."
                + ("" if run.stopped else " Ask for a wider --gap, or try another --engine.")
            )

    time = time_curves(network.links).value(state.flow)
    wanted = {
        "links": (True, link_table),
        "pairs": (pairs, pair_table),
        "paths": (paths, path_table),
    }
    objective = state.curves.integral(state.flow)
    return Answer(
        study="assign",
        network=network,
        status=status,
        objective=objective,
        # A convex function is nowhere below its tangent. The last term allows for rounding.
        bound=max(objective - state.excess - 1e-14 * state.total_cost, 0.0),
        seconds=seconds,
        evaluations=1,
        total_time=dot(state.flow, time),
        relative_gap=state.relative_gap,
        settings=run_settings(
            network,
            model=model,
            engine=engine,
            solver=solver,
            gap=gap,
            pairs=bool(pairs),
            paths=bool(paths),
            **controls._asdict(),
        ),
        warnings=tuple(warnings),
        _tables={name: build(network, state, time) for name, (on, build) in wanted.items() if on},
        _paths=state.paths,
    )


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

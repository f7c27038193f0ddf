"""Which projects, lanes and one-way streets?"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cache
from typing import Any, Unpack

import numpy as np

from roadwright.heuristics.parameters import Parameters
from roadwright.heuristics.pareto import Archive
from roadwright.heuristics.searches import OwnSearch
from roadwright.instances.layout_file import LayoutSource, read_layout
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import Floats, Integers, Network, Streets
from roadwright.network.connections import ONLY_FOR_TRIPS, check_connections, needed_connections
from roadwright.network.routes import fully_served
from roadwright.network.settings import budget_amount
from roadwright.network.streets import (
    laid_out,
    with_streets,
)
from roadwright.problems.claims import no_answer, with_warnings
from roadwright.problems.engines import warm_up
from roadwright.problems.layout.evaluator import SIGNS, Evaluator
from roadwright.problems.layout.layouts import Layouts, full_cost
from roadwright.problems.layout.methods import (
    check_count,
    choose_search,
    default_limit,
    run_own,
    score_all,
)
from roadwright.problems.layout.result import LayoutResult
from roadwright.problems.layout.scorer import LayoutScorer, warm_up_layouts
from roadwright.problems.layout.searches.bottlenecks import widen_bottlenecks
from roadwright.problems.layout.searches.evolution import Breeder, LayoutSearch
from roadwright.problems.layout.searches.moves import Moves
from roadwright.problems.layout.tables import Findings, as_result, dominance_tolerance
from roadwright.problems.result import Status
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.problems.sweep import listed, sweep
from roadwright.solvers.choice import DEFAULT, Solver, SolverOptions
from roadwright.stop import SolveCounter, Stop, overdue
from roadwright.wording import name_of


@with_warnings
def layout(
    network: Source,
    *,
    budget: float | str | Sequence[float | str] = "0",
    method: str | OwnSearch = "mhga",
    parameters: Parameters | None = None,
    symmetric: bool = False,
    score: LayoutSource | None = None,
    engine: str = "native",
    solver: str | None = None,
    solver_option: SolverOptions | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> LayoutResult:
    """Find the street layouts that no other beats in reserve capacity, delay and imbalance.

    Args:
        network: A `Network`, or anything that `load` takes.
        budget: The most to spend on building and widening; turning lanes round is free. `"10%"`
            is that share of the cost of all projects. A list gives a sweep.
        method: `mhga`, `mesa`, `mhabc`, `exact` to score every layout, or a search of your own, as
            for `expand`, over two numbers from 0 to 1 for each street.
        parameters: The method's parameters by name, such as `{"generations": 100}`.
        symmetric: A two-way street must have as many lanes each way.
        score: Score this layout and search for none. It takes the forms of `load`'s `layout`.
        engine: What the search asks for flows: `native`, `fw`, `fw-plain` or `pyomo`.
        solver: A solver that Pyomo knows, for the `pyomo` engine or else for the MILP that seeds
            the search.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        time_limit: Seconds after which the front so far is returned.
        evaluations: The most layouts to score. For a search it replaces the stop rule.
        seed: One seed gives one result.
        threads: By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    asked = Solver.checked(solver, solver_option, controls.threads)
    network, streets = with_streets(fully_served(load(network, **inputs)), symmetric=symmetric)
    search = choose_search(method, parameters, len(np.unique(streets.arcs.tail)))
    budgets = [budget_amount(given, full_cost(streets)) for given in listed("budget", budget)]
    own = None
    if score is not None:
        network, own = _own_layout(score, network, streets)
    elif search is None:
        check_count(network, Layouts(streets, max(budgets), symmetric=symmetric))
    seeded = isinstance(search, LayoutSearch) and search.milp_nodes and own is None
    for_milp = asked if seeded and engine != "pyomo" else DEFAULT
    scorer = LayoutScorer(
        network, streets, engine, DEFAULT if for_milp is asked else asked, controls.threads
    )
    is_open_ended = time_limit is None and evaluations is None and own is None
    own_limit = default_limit(search, streets, scorer.work) if is_open_ended else None
    notes = [ONLY_FOR_TRIPS] * (not scorer.needed.is_strong)
    if own_limit:
        notes.append(
            f"On a network this large the search ends after {own_limit:,} layouts. To go on for "
            "longer, give --evaluations or --time-limit."
        )
    settings: dict[str, Any] = {
        "method": name_of(method) if callable(method) else method,
        "parameters": asdict(search) if isinstance(search, LayoutSearch) else None,
        "symmetric": bool(symmetric),
        "score": None if own is None else own.tolist(),
        "engine": engine,
        **asked.settings,
        **controls._asdict(),
    }

    @cache
    def today() -> Floats:
        scores: Floats = scorer.judge(streets.today[None])[0]
        return scores

    def solve(limit: float) -> LayoutResult:
        run.start_clock()
        try:
            return search_within(limit)
        except Stop:
            return no_answer(
                LayoutResult, network, run_settings(network, budget=limit, **settings), run
            )

    def search_within(limit: float) -> LayoutResult:
        space, archive = Layouts(streets, limit, symmetric=symmetric), Archive(tolerance)
        counter = SolveCounter(lambda: run.stopped, controls.evaluations or own_limit)

        def report() -> None:
            stage, reserve = f"{len(archive.designs):,} on the front", -archive.points[:, 0].min()
            run.report(stage, evaluations=counter.evaluations, objective=float(reserve))

        # Today's layout and the first may take until the deadline, so that there is a front.
        first = (space.first() if own is None else own)[None]
        scores = today()[None]
        first_point = SIGNS * (scores if (first == streets.today).all() else scorer.judge(first))
        archive.offer(first, first_point, space.cost(first))
        evaluator, counter.evaluations = Evaluator(space, scorer, archive, counter, report), 1
        evaluator.remember(first, first_point)
        status: Status = "converged"
        feasible, reserve_bound, scorer.stopped = None, None, counter.stopped
        try:
            if own is None and isinstance(search, LayoutSearch):
                moves = Moves(space, scorer.connected, np.random.default_rng(controls.seed))
                breeder = Breeder(moves, evaluator, first[0], search)
                if seeded and moves.is_large:
                    breeder.sow(widen_bottlenecks(first[0], scorer.bottleneck, moves, evaluator))
                elif seeded:
                    from roadwright.problems.layout import milp  # Pyomo is slow to import

                    lanes, reserve_bound = milp.seed(
                        network, space, for_milp, search.milp_nodes, counter
                    )
                    breeder.sow(lanes)
                search.run(breeder, endless=evaluations is not None)
            elif own is None and callable(search):
                run_own(search, space, scorer, evaluator, controls.seed)
            elif own is None:
                score_all(space, scorer, evaluator, first)
                feasible = counter.evaluations
                # Frank-Wolfe's loose scores may have kept a layout off the front.
                status = "converged" if engine.startswith("fw") else "optimal"
        except Stop as stop:
            status = stop.status
        scorer.stopped = overdue
        if engine != "native":  # a loose equilibrium must not put a layout on the front
            designs, archive = np.array(archive.designs), Archive(tolerance)
            archive.offer(designs, SIGNS * scorer.judge(designs), space.cost(designs))
        status = "interrupted" if run.interrupted else status
        found = Findings(
            archive,
            today(),
            status,
            counter.evaluations,
            feasible,
            run.seconds,
            reserve_bound,
            notes + scorer.notes,
        )
        return as_result(network, streets, found, run_settings(network, budget=limit, **settings))

    with Run(controls.time_limit, progress) as run:
        warm_up(bracket=True)
        warm_up_layouts()
        tolerance = dominance_tolerance(network)
        return sweep(budgets, solve)


def _own_layout(
    source: LayoutSource, network: Network, streets: Streets
) -> tuple[Network, Integers]:
    """Also the network, with the layout's file among its inputs."""
    found = read_layout(source, network, streets)
    needed = needed_connections(network, streets)
    check_connections(laid_out(network, streets, found.lanes), streets, needed, found.place)
    provenance = replace(network.provenance, files=(*network.provenance.files, *found.files))
    warnings = (*network.warnings, *found.warnings)
    return replace(network, provenance=provenance, warnings=warnings), found.lanes

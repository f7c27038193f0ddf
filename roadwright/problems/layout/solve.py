"""Which projects, lanes and one-way streets?"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cache
from typing import Any, Unpack

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.parameters import Parameters, as_mapping, configure
from roadwright.heuristics.pareto import Archive
from roadwright.instances.layout_file import LayoutSource, read_layout
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import Floats, Integers, Network, Streets, check_choice
from roadwright.network.settings import budget_amount
from roadwright.network.streets import (
    check_connected,
    check_even,
    find_sizes,
    find_streets,
    laid_out,
)
from roadwright.problems.claims import no_answer, with_warnings
from roadwright.problems.engines import warm_up
from roadwright.problems.layout.evaluator import SIGNS, Evaluator
from roadwright.problems.layout.layouts import Layouts
from roadwright.problems.layout.result import LayoutResult
from roadwright.problems.layout.scorer import LayoutScorer, warm_up_layouts
from roadwright.problems.layout.searches import LAYOUT_SEARCHES
from roadwright.problems.layout.searches.evolution import Breeder, LayoutSearch
from roadwright.problems.layout.searches.moves import Moves
from roadwright.problems.layout.tables import Findings, as_result, dominance_tolerance
from roadwright.problems.result import Status
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.problems.sweep import listed, sweep
from roadwright.stop import SolveCounter, Stop, overdue

_MOST_ENUMERATED = 50_000_000


@with_warnings
def layout(
    network: Source,
    *,
    budget: float | str | Sequence[float | str] = "0",
    method: str = "mhga",
    parameters: Parameters | None = None,
    symmetric: bool = False,
    score: LayoutSource | None = None,
    engine: str = "native",
    solver: str | None = None,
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
        method: `mhga`, `mesa`, `mhabc`, or `exact` to score every layout.
        parameters: The method's parameters by name, such as `{"generations": 100}`.
        symmetric: A two-way street must have as many lanes each way.
        score: Score this layout and search for none. It takes the forms of `load`'s `layout`.
        engine: What the search asks for flows: `native`, `fw`, `fw-plain` or `pyomo`.
        solver: For the `pyomo` engine, a solver that Pyomo knows. By default Ipopt.
        time_limit: Seconds after which the front so far is returned.
        evaluations: The most layouts to score. For a search it replaces the stop rule.
        seed: One seed gives one result.
        threads: By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    check_choice("method", method, (*LAYOUT_SEARCHES, "exact"))
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    network = load(network, **inputs)
    streets, notes = find_streets(network)
    network = replace(network, streets=streets, warnings=(*network.warnings, *notes))
    check_connected(network, streets)
    if symmetric:
        check_even(network, streets)
    search = _search(method, parameters, len(np.unique(streets.arcs.tail)))
    full_cost = sum(sizes.cost[-1] for sizes in find_sizes(streets))
    budgets = [budget_amount(given, full_cost) for given in listed("budget", budget)]
    own = None
    if score is not None:
        network, own = _own_layout(score, network, streets)
    elif search is None:
        _check_size(network, Layouts(streets, max(budgets), symmetric=symmetric))
    scorer = LayoutScorer(network, streets, engine, solver, controls.threads)
    settings: dict[str, Any] = {
        "method": method,
        "parameters": None if search is None else asdict(search),
        "symmetric": bool(symmetric),
        "score": None if own is None else own.tolist(),
        "engine": engine,
        "solver": solver,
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
        counter = SolveCounter(lambda: run.stopped, controls.evaluations)

        def report() -> None:
            stage, reserve = f"{len(archive.designs):,} on the front", -archive.points[:, 0].min()
            run.report(stage, evaluations=counter.evaluations, objective=float(reserve))

        # Today's layout and the first may take until the deadline, so that there is a front.
        first = (_first_layout(space) if own is None else own)[None]
        scores = today()[None]
        first_point = SIGNS * (scores if (first == streets.today).all() else scorer.judge(first))
        archive.offer(first, first_point, space.cost(first))
        evaluator, counter.evaluations = Evaluator(space, scorer, archive, counter, report), 1
        evaluator.remember(first, first_point)
        status: Status = "converged"
        feasible, scorer.stopped = None, counter.stopped
        try:
            if own is None and search is not None:
                moves = Moves(space, scorer.connected, np.random.default_rng(controls.seed))
                search.run(
                    Breeder(moves, evaluator, first[0], search), endless=evaluations is not None
                )
            elif own is None:
                _enumerate(space, scorer, evaluator, first)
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
        found = Findings(archive, today(), status, counter.evaluations, feasible, run.seconds)
        return as_result(network, streets, found, {"budget": limit, **settings})

    with Run(controls.time_limit, progress) as run:
        warm_up(bracket=True)
        warm_up_layouts()
        tolerance = dominance_tolerance(network)
        return sweep(budgets, solve)


def _search(method: str, parameters: Parameters | None, nodes: int) -> LayoutSearch | None:
    given = as_mapping(parameters)
    if method != "exact":
        return configure(LAYOUT_SEARCHES[method], method, given).for_nodes(nodes)
    if given:
        raise InputError("--method exact takes no --parameters.")
    return None


def _own_layout(
    source: LayoutSource, network: Network, streets: Streets
) -> tuple[Network, Integers]:
    """Also the network, with the layout's file among its inputs."""
    found = read_layout(source, network, streets)
    check_connected(laid_out(network, streets, found.lanes), streets, found.place)
    provenance = replace(network.provenance, files=(*network.provenance.files, *found.files))
    warnings = (*network.warnings, *found.warnings)
    return replace(network, provenance=provenance, warnings=warnings), found.lanes


def _check_size(network: Network, space: Layouts) -> None:
    count, exact = space.count_affordable()
    if count > _MOST_ENUMERATED or (not exact and space.count_all() > _MOST_ENUMERATED):
        digits = str(count) if count < 10**4000 else "1" + "0" * 4000
        size = f"{count:,}" if count < 10**15 else f"{digits[0]}.{digits[1]}e{len(digits) - 1}"
        raise InputError(
            f"{network.name} has {'' if exact else 'over '}{size} affordable layouts, and --method "
            f"exact scores up to {_MOST_ENUMERATED:,}. Use --method {', '.join(LAYOUT_SEARCHES)}; "
            "or a smaller --budget, or --symmetric."
        )


def _first_layout(space: Layouts) -> Integers:
    """Today's, with each two-way street evened out if it has to be."""
    lanes = space.streets.today
    if space.symmetric:
        two_way = lanes.min(axis=1) > 0
        lanes[two_way] = lanes[two_way].sum(axis=1, keepdims=True) // 2
    return lanes


def _enumerate(
    space: Layouts, scorer: LayoutScorer, evaluator: Evaluator, scored: Integers
) -> None:
    for batch in space.affordable():
        evaluator.counter.check()
        wanted = scorer.connected(batch) & (batch != scored).any(axis=(1, 2))
        for _ in evaluator.score(batch[wanted]):
            pass

"""Which loss of lanes hurts most?"""

import os
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Unpack

from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import Network, check_choice, data_warnings
from roadwright.network.lanes import find_lanes, lane_defaults, loss_limits
from roadwright.network.settings import proof_gap
from roadwright.problems.claims import checked, no_answer, with_warnings
from roadwright.problems.closures.scores import Scoring
from roadwright.problems.closures.study import Request, chosen_model
from roadwright.problems.engines import warm_up
from roadwright.problems.result import Status, relative_distance
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.problems.stress.closures import worst_closures
from roadwright.problems.stress.equilibrium import worst_lanes
from roadwright.problems.stress.result import StressResult
from roadwright.problems.stress.scope import interdicted
from roadwright.problems.sweep import listed, sweep
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.stop import SolveCounter, Stop


@with_warnings
def stress(
    network: Source,
    *,
    loss: float | str | Sequence[float] | None = None,
    closures: int | str | Sequence[int] | None = None,
    model: str | None = None,
    method: str = "exact",
    formulation: str = "hull",
    prices: str | Sequence[float] | None = None,
    blocks: int | None = None,
    solver: str | None = None,
    solver_option: SolverOptions | None = None,
    gap: float = 0.01,
    unserved_cost: float | None = None,
    scheduler: str | None = None,
    log: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> StressResult:
    """Find the loss of lanes, or the closure of roads, that hurts most.

    Args:
        network: A `Network`, or anything that `load` takes.
        loss: The most lanes that are lost, in all. A list gives a sweep.
        closures: In place of `loss`, the most roads that are closed. A list gives a sweep.
        model: `blocks`, in which a planner routes the traffic, or `ue`, in which drivers choose.
            By default the first for `loss`, and the second for `closures`.
        method: `exact`, which also proves an upper bound for all losses, or the heuristics
            `swap`, `vc` and `congestion`. For `closures`: `exact`, which searches where there are
            too many sets to score, `enumerate`, `search` or `greedy`.
        formulation: For `exact`: `hull`, or the textbook's weaker `big-m`.
        prices: The blocks' prices, as multiples of free-flow time. By default 1, 5 and 32.8.
        blocks: In place of `prices`, fit this many blocks to each link's VDF.
        solver: A solver that Pyomo knows, for every linear and mixed-integer program. By default
            HiGHS, which alone starts each from the last.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        gap: The gap to prove.
        unserved_cost: The time that a trip with no route counts as. By default ten times today's
            mean trip time.
        scheduler: The address of a Dask scheduler, whose workers score the closures.
        log: A file that keeps each scored closure, so that the same call resumes.
        time_limit: Seconds after which the worst loss so far is returned.
        evaluations: The most linear programs to solve.
        seed: Taken by every study. This one draws no random numbers.
        threads: By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    check_choice("formulation", formulation, ("hull", "big-m"))
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    asked = Solver.checked(solver, solver_option, controls.threads)
    scoring, gap = Scoring.checked(unserved_cost, scheduler, log), proof_gap(gap)
    model = chosen_model(loss, closures, model, scoring)
    request = Request(model, method, prices, blocks, asked, gap, scoring, controls, progress)
    network = load(network, **inputs)
    if closures is not None:
        return worst_closures(network, closures, request)
    if model == "ue":
        return worst_lanes(
            network, loss, request, lambda given: _by_flow_lp(network, loss, formulation, given)
        )
    return _by_flow_lp(network, loss, formulation, request)


def _by_flow_lp(network: Network, loss: Any, formulation: str, request: Request) -> StressResult:
    # These bring in Pyomo, which is slow to import.
    from roadwright.problems.assign.flow_lp import FlowProgram
    from roadwright.problems.assign.pricing import price_blocks
    from roadwright.problems.stress import heuristics as losses
    from roadwright.problems.stress.branch_and_bound import find_and_prove
    from roadwright.problems.stress.path_lp import PathProgram
    from roadwright.problems.stress.problem import Attacker, Interdiction
    from roadwright.problems.stress.tables import under_worst_loss
    from roadwright.solvers.linear import check_solver

    searches: dict[str, Callable[[Attacker], None]] = {
        "exact": lambda attacker: find_and_prove(attacker, formulation, gap),
        "swap": losses.by_swaps,
        "vc": losses.by_volume,
        "congestion": losses.by_congestion,
    }
    _, method, prices, blocks, asked, gap, _, controls, progress = request
    check_choice("method", method, searches)
    is_exact = method == "exact"
    routing = interdicted(network)
    lanes, pricing = find_lanes(routing.links), price_blocks(routing, prices, blocks)
    limits = loss_limits(listed("loss", loss), lanes)

    def solve(limit: float) -> StressResult:
        settings = run_settings(
            network,
            loss=limit,
            method=method,
            formulation=formulation,
            **pricing.settings,
            **asked.settings,
            gap=gap,
            **controls._asdict(),
        )
        run.start_clock()
        counter = SolveCounter(lambda: run.stopped, controls.evaluations)
        try:
            attacker = Attacker(Interdiction(program(), lanes, limit, counter), 0 * lanes.count)
            intact = attacker.score(0 * lanes.count, insist=True)
        except Stop:
            return no_answer(StressResult, network, settings, run)
        counter.on_solve = lambda: run.report(
            f"loss {limit:g}",
            evaluations=counter.evaluations,
            objective=attacker.worst.cost,
            bound=attacker.upper_bound if is_exact else None,
        )
        status: Status = "converged"
        try:
            searches[method](attacker)
        except Stop as stop:
            status = stop.status
        if run.interrupted:
            status = "interrupted"
        elif is_exact:
            proved = relative_distance(attacker.worst.cost, attacker.upper_bound) <= gap
            status = "optimal" if proved else "limit"
        figures, unscored = under_worst_loss(attacker, intact.flows)
        result = StressResult(
            network=network,
            status=status,
            bound=attacker.proved if is_exact else None,
            seconds=run.seconds,
            evaluations=counter.evaluations,
            objective_before=intact.cost,
            settings=settings,
            warnings=(*warnings, *unscored),
            **figures,
        )
        return checked(result)

    FlowProgram.check_size(network)
    check_solver(asked)
    program = cache(lambda: PathProgram(routing, pricing.blocks, asked))
    warnings = (*data_warnings(network), *lane_defaults(network.links, losing=True))
    with Run(controls.time_limit, progress) as run:
        warm_up()
        return sweep(limits, solve)

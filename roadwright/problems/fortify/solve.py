"""Which added lanes best withstand the worst loss?"""

import itertools
import os
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Unpack

from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import Network, check_choice, data_warnings
from roadwright.network.lanes import find_lanes, lane_budgets, lane_defaults, loss_limits
from roadwright.network.settings import proof_gap
from roadwright.problems.claims import no_answer, with_warnings
from roadwright.problems.closures.scores import Scoring
from roadwright.problems.closures.study import Request, chosen_model
from roadwright.problems.engines import warm_up
from roadwright.problems.fortify.closures import protected_roads
from roadwright.problems.fortify.result import FortifyResult
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.problems.stress.scope import interdicted
from roadwright.problems.sweep import listed, sweep
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.stop import Stop


@with_warnings
def fortify(
    network: Source,
    *,
    loss: float | str | Sequence[float] | None = None,
    closures: int | str | Sequence[int] | None = None,
    model: str | None = None,
    budget: float | str | Sequence[float | str],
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
) -> FortifyResult:
    """Add whole lanes, or protect roads, so that the worst loss costs the least.

    Args:
        network: A `Network`, or anything that `load` takes.
        loss: The most lanes that are lost, in all. A list gives a sweep.
        closures: In place of `loss`, the most roads that are closed. A list gives a sweep.
        model: `blocks`, in which a planner routes the traffic, or `ue`, in which drivers choose.
            By default the first for `loss`, and the second for `closures`.
        budget: The most to spend. `"1%"` is 1% of the cost of all the lanes that may be added. A
            list gives a sweep.
        method: `exact`, which proves a lower bound for every design and an upper bound for the
            one returned; `benders`, which proves the lower bound alone; or `greedy`. For
            `closures`, those of `stress`.
        formulation: As for `stress`, and so are all the keywords below.
        prices: The blocks' prices, as multiples of free-flow time.
        blocks: In place of `prices`, how many blocks to fit.
        solver: A solver that Pyomo knows, for every linear and mixed-integer program. By default
            HiGHS, which alone starts each from the last.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        gap: The gap to prove between the two bounds.
        unserved_cost: The time that a trip with no route counts as. By default ten times today's
            mean trip time.
        scheduler: The address of a Dask scheduler, whose workers score the closures.
        log: A file that keeps each scored closure, so that the same call resumes.
        time_limit: Seconds after which the best design so far is returned.
        evaluations: The most linear and mixed-integer programs to solve.
        seed: Not used.
        threads: By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`, whose `bound` is the lower bound.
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
        return protected_roads(network, closures, budget, request)
    if model == "ue":
        raise InputError(
            "Lanes are added against --model blocks alone. To test that design with drivers, save "
            "it with --out, and run stress --model ue on it."
        )
    return _added_lanes(network, loss, budget, formulation, request)


def _added_lanes(
    network: Network, loss: Any, budget: Any, formulation: str, request: Request
) -> FortifyResult:
    # These bring in Pyomo, which is slow to import.
    from roadwright.problems.assign.flow_lp import FlowProgram
    from roadwright.problems.assign.pricing import price_blocks
    from roadwright.problems.fortify.methods import FortificationRun
    from roadwright.problems.stress.path_lp import PathProgram
    from roadwright.solvers.linear import check_solver

    _, method, prices, blocks, asked, gap, _, controls, progress = request
    check_choice("method", method, ("exact", "benders", "greedy"))
    routing = interdicted(network)
    lanes, pricing = find_lanes(routing.links), price_blocks(routing, prices, blocks)
    cases = list(
        itertools.product(
            loss_limits(listed("loss", loss), lanes), lane_budgets(listed("budget", budget), lanes)
        )
    )
    warnings = (*data_warnings(network), *lane_defaults(network.links, losing=True, adding=True))

    def solve(case: tuple[float, float]) -> FortifyResult:
        settings = run_settings(
            network,
            loss=case[0],
            budget=case[1],
            method=method,
            formulation=formulation,
            **pricing.settings,
            **asked.settings,
            gap=gap,
            **controls._asdict(),
        )
        run.start_clock()
        try:
            search = FortificationRun(program(), lanes, settings, run)
        except Stop:
            return no_answer(FortifyResult, network, settings, run)
        return search.solve(warnings)

    FlowProgram.check_size(network)
    check_solver(asked)
    program = cache(lambda: PathProgram(routing, pricing.blocks, asked))
    with Run(controls.time_limit, progress) as run:
        warm_up()
        return sweep(cases, solve)

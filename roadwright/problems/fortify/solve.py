"""Which added lanes best withstand the worst loss?"""

import itertools
from collections.abc import Callable, Sequence
from functools import cache
from typing import Unpack

from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import check_choice, data_warnings
from roadwright.network.lanes import find_lanes, lane_budgets, lane_defaults, loss_limits
from roadwright.network.settings import proof_gap
from roadwright.problems.claims import no_answer, with_warnings
from roadwright.problems.engines import warm_up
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
    loss: float | str | Sequence[float],
    budget: float | str | Sequence[float | str],
    method: str = "exact",
    formulation: str = "hull",
    prices: str | Sequence[float] | None = None,
    blocks: int | None = None,
    solver: str | None = None,
    solver_option: SolverOptions | None = None,
    gap: float = 0.01,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> FortifyResult:
    """Add whole lanes within a budget, so that the worst loss of lanes costs the least.

    Args:
        network: A `Network`, or anything that `load` takes.
        loss: The most lanes that are lost, in all. A list gives a sweep.
        budget: The most to spend. `"1%"` is 1% of the cost of all the lanes that may be added. A
            list gives a sweep.
        method: `exact`, which proves a lower bound for every design and an upper bound for the
            one returned; `benders`, which proves the lower bound alone; or `greedy`.
        formulation: As for `stress`, and so are all the keywords below.
        prices: The blocks' prices, as multiples of free-flow time.
        blocks: In place of `prices`, how many blocks to fit.
        solver: A solver that Pyomo knows, for every linear and mixed-integer program. By default
            HiGHS, which alone starts each from the last.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        gap: The gap to prove between the two bounds.
        time_limit: Seconds after which the best design so far is returned.
        evaluations: The most linear and mixed-integer programs to solve.
        seed: Not used.
        threads: For the solver.
        progress: Called often with a `Progress`, whose `bound` is the lower bound.
        **inputs: The keywords of `load`.
    """
    # These bring in Pyomo, which is slow to import.
    from roadwright.models.interdiction import FORMULATIONS
    from roadwright.problems.assign.flow_lp import FlowProgram
    from roadwright.problems.assign.pricing import price_blocks
    from roadwright.problems.fortify.methods import FortificationRun
    from roadwright.solvers.linear import check_solver

    check_choice("method", method, ("exact", "benders", "greedy"))
    check_choice("formulation", formulation, FORMULATIONS)
    gap = proof_gap(gap)
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    asked = Solver.checked(solver, solver_option, controls.threads)
    network = load(network, **inputs)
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
    program = cache(lambda: FlowProgram(routing, pricing.blocks, asked))
    with Run(controls.time_limit, progress) as run:
        warm_up()
        return sweep(cases, solve)

"""`select --method milp`: the system-optimal design, scored at user equilibrium."""

import numpy as np

from roadwright.models.selection import selection_model, typical_link
from roadwright.network import Floats
from roadwright.network.commodities import check_size
from roadwright.problems.select.branch_and_bound import guess
from roadwright.problems.select.evaluator import Evaluator
from roadwright.problems.select.lagrangian import Partial
from roadwright.solvers.linear import LinearProgram

MOST_VARIABLES = 50_000
# How far HiGHS's tolerances may lift its bound, as a share of the total that sets its scale.
TOLERANCE = 1e-7
# Presolve has given false optima on models with such a spread of slopes.
OPTIONS = {"presolve": "off", "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-7}
_MOST_ROUNDS = 8  # of the MILP
_FAR = 1.2  # a ratio of total times


def good_flows(evaluator: Evaluator) -> Floats:
    """Those of a fair choice, found in two solves, or today's if they are better."""
    projects, today = evaluator.projects, evaluator.today.flow
    root = Partial(np.zeros(len(projects), np.bool_), projects.cost <= evaluator.budget)
    evaluator.counter.count()
    found = evaluator.dual.estimate(root, evaluator.paths)
    flow = evaluator.flows(guess(projects, evaluator.budget, root, found))
    return min(today, flow, key=evaluator.time_of)


def system_optimal(evaluator: Evaluator, gap: float) -> None:
    """The MILP's design is scored at user equilibrium, and its dual bound is the bound.

    Its tangents and its scale come from the flows of known choices. Where its design turns out far
    from the best of those, either may have misled it, so it is solved again with the new flows too.
    """

    network, projects, counter = evaluator.network, evaluator.projects, evaluator.counter
    check_size(network, MOST_VARIABLES, "Use --method exact.")

    def stop() -> object:
        counter.on_solve()
        return counter.stopped()

    known, tried = [good_flows(evaluator)], set()
    for _ in range(_MOST_ROUNDS):
        known.sort(key=evaluator.time_of)
        units, least = typical_link(network.links, known[0]), evaluator.time_of(known[0])
        model = selection_model(network, projects, evaluator.budget, known, units)
        program = LinearProgram(model, **OPTIONS)
        counter.count()
        outcome = program.solve(stop=stop, gap=gap / 2)
        evaluator.raise_bound((outcome.bound or 0.0) * units.cost - TOLERANCE * least)
        if outcome.objective is None:
            break
        choice = program.values()[program.columns(model.build.values())] > 0.5
        if projects.investment(choice) > evaluator.budget or choice.tobytes() in tried:
            break
        evaluator.best = choice
        tried.add(choice.tobytes())
        known.append(evaluator.flows(choice))
        if least / _FAR <= evaluator.time_of(known[-1]) <= least * _FAR:
            break
    counter.check()

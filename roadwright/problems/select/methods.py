"""`select`'s heuristics and its MILP. Each leaves its best choice and its bound with the scorer."""

import numpy as np

from roadwright.heuristics.subsets import Knapsack, SubsetSearch
from roadwright.network.arrays import Floats
from roadwright.problems.select.branch_and_bound import guess
from roadwright.problems.select.evaluator import Evaluator
from roadwright.problems.select.lagrangian import Partial

_MOST_ROUNDS = 8  # of the MILP
_FAR = 1.2  # a ratio of total times
_IDLE = 200  # iterations with no new choice, after which an endless search ends


def search(evaluator: Evaluator, method: SubsetSearch, seed: int, *, endless: bool) -> None:
    """The bound is the relaxation's, before anything is decided."""
    projects, counter = evaluator.projects, evaluator.counter
    root = Partial(np.zeros(len(projects), np.bool_), projects.cost <= evaluator.budget)
    counter.count()
    evaluator.raise_bound(evaluator.dual.estimate(root, evaluator.paths).bound)
    problem = Knapsack(
        evaluator.value, projects.cost, evaluator.budget, np.random.default_rng(seed)
    )
    idle, known = 0, counter.evaluations
    for finished in method.steps(problem):
        counter.check()
        idle, known = idle + 1 if counter.evaluations == known else 0, counter.evaluations
        if idle >= _IDLE if endless else finished:
            return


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
    from roadwright.models import selection  # Pyomo is slow to import
    from roadwright.models.routing import check_size
    from roadwright.solvers.linear import LinearProgram

    network, projects, counter = evaluator.network, evaluator.projects, evaluator.counter
    check_size(network, selection.MOST_VARIABLES, "Use --method exact.")

    def stop() -> object:
        counter.on_solve()
        return counter.stopped()

    known, tried = [good_flows(evaluator)], set()
    for _ in range(_MOST_ROUNDS):
        known.sort(key=evaluator.time_of)
        units, least = selection.typical_link(network, known[0]), evaluator.time_of(known[0])
        model = selection.selection_model(network, projects, evaluator.budget, known, units)
        program = LinearProgram(model, **selection.OPTIONS)
        counter.count()
        outcome = program.solve(stop=stop, gap=gap / 2)
        evaluator.raise_bound((outcome.bound or 0.0) * units.cost - selection.TOLERANCE * least)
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

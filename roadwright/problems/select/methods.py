"""`select`'s heuristics and its MILP. Each leaves its best choice and its bound with the scorer."""

import numpy as np

from roadwright.heuristics.subsets import Knapsack, SubsetSearch
from roadwright.network.arrays import Floats
from roadwright.problems.select.branch_and_bound import guess
from roadwright.problems.select.evaluator import ChoiceScorer
from roadwright.problems.select.lagrangian import Partial

_MOST_ROUNDS = 8  # of the MILP
_FAR = 1.2  # a ratio of total times
_IDLE = 200  # iterations with no new choice, after which an endless search ends


def search(scorer: ChoiceScorer, method: SubsetSearch, seed: int, *, endless: bool) -> None:
    """The bound is the relaxation's, before anything is decided."""
    projects, meter = scorer.projects, scorer.meter
    root = Partial(np.zeros(len(projects), np.bool_), projects.cost <= scorer.budget)
    meter.count()
    scorer.raise_bound(scorer.rents.estimate(root, scorer.paths).bound)
    problem = Knapsack(scorer.value, projects.cost, scorer.budget, np.random.default_rng(seed))
    idle, known = 0, meter.evaluations
    for finished in method.steps(problem):
        meter.check()
        idle, known = idle + 1 if meter.evaluations == known else 0, meter.evaluations
        if idle >= _IDLE if endless else finished:
            return


def good_flows(scorer: ChoiceScorer) -> Floats:
    """Those of a fair choice, found in two solves, or today's if they are better."""
    projects, today = scorer.projects, scorer.today.flow
    root = Partial(np.zeros(len(projects), np.bool_), projects.cost <= scorer.budget)
    scorer.meter.count()
    found = scorer.rents.estimate(root, scorer.paths)
    flow = scorer.flows(guess(projects, scorer.budget, root, found))
    return min(today, flow, key=scorer.time_of)


def system_optimal(scorer: ChoiceScorer, gap: float) -> None:
    """The MILP's design is scored at user equilibrium, and its dual bound is the bound.

    Its tangents and its scale come from the flows of known choices. Where its design turns out far
    from the best of those, either may have misled it, so it is solved again with the new flows too.
    """
    from roadwright.models import selection  # Pyomo is slow to import
    from roadwright.models.routing import check_size
    from roadwright.solvers.linear import LinearProgram

    network, projects, meter = scorer.network, scorer.projects, scorer.meter
    check_size(network, selection.MOST_VARIABLES, "Use --method exact.")

    def stop() -> object:
        meter.on_solve()
        return meter.stopped()

    known, tried = [good_flows(scorer)], set()
    for _ in range(_MOST_ROUNDS):
        known.sort(key=scorer.time_of)
        units, least = selection.typical_link(network, known[0]), scorer.time_of(known[0])
        model = selection.selection_model(network, projects, scorer.budget, known, units)
        program = LinearProgram(model, **selection.OPTIONS)
        meter.count()
        outcome = program.solve(stop=stop, gap=gap / 2)
        scorer.raise_bound((outcome.bound or 0.0) * units.cost - selection.TOLERANCE * least)
        if outcome.objective is None:
            break
        choice = program.values()[program.columns(model.build.values())] > 0.5
        if projects.investment(choice) > scorer.budget or choice.tobytes() in tried:
            break
        scorer.best = choice
        tried.add(choice.tobytes())
        known.append(scorer.flows(choice))
        if least / _FAR <= scorer.time_of(known[-1]) <= least * _FAR:
            break
    meter.check()

"""`select`'s heuristics and its MILP. Each leaves its best choice and its bound with the scorer."""

import numpy as np

from roadwright.decomposition.rents import Partial
from roadwright.heuristics.subsets import Knapsack, SubsetSearch
from roadwright.studies.projects.scorer import ChoiceScorer

_IDLE = 200  # iterations with no new choice, after which an endless search ends
_TANGENTS = 16
_MOST_VARIABLES = 50_000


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


def system_optimal(scorer: ChoiceScorer, gap: float) -> None:
    """The MILP's design is scored at user equilibrium, and its dual bound is the bound."""
    from roadwright.models.highs import LinearProgram  # Pyomo is slow to import
    from roadwright.models.routing import check_size
    from roadwright.models.selection import selection_model

    network, meter, flow = scorer.network, scorer.meter, scorer.today.flow
    check_size(network, _MOST_VARIABLES, "Use --method exact.")
    loads = np.linspace(0, 1.1 * max((flow / network.links.capacity).max(), 1.0), _TANGENTS)
    units = float(flow[flow > 0].mean()), scorer.least / float(flow.sum()) or 1.0
    model = selection_model(network, scorer.projects, scorer.budget, loads, *units)
    program = LinearProgram(model)
    meter.count()

    def stop() -> object:
        meter.on_solve()
        return meter.stopped()

    outcome = program.solve(stop=stop, gap=gap)
    # HiGHS's own tolerances are about a ten-millionth.
    scorer.raise_bound((outcome.bound or 0.0) * units[0] * units[1] * (1 - 1e-7))
    if outcome.objective is not None:
        choice = program.values()[program.columns(model.build.values())] > 0.5
        if scorer.projects.investment(choice) <= scorer.budget:
            scorer.best = choice
    meter.check()

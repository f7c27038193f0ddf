"""`select`'s heuristics and its MILP. Each leaves its best choice and its bound with the scorer."""

import numpy as np

from roadwright.decomposition.rents import Partial
from roadwright.heuristics.subsets import Knapsack, SubsetSearch
from roadwright.studies.projects.scorer import ChoiceScorer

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


def system_optimal(scorer: ChoiceScorer, gap: float) -> None:
    """The MILP's design is scored at user equilibrium, and its dual bound is the bound."""
    from roadwright.models.highs import LinearProgram  # Pyomo is slow to import
    from roadwright.models.routing import check_size
    from roadwright.models.selection import MOST_VARIABLES, selection_model, typical_link

    network, meter, flow = scorer.network, scorer.meter, scorer.today.flow
    check_size(network, MOST_VARIABLES, "Use --method exact.")
    units = typical_link(network, flow)
    model = selection_model(network, scorer.projects, scorer.budget, flow, units)
    program = LinearProgram(model)
    meter.count()

    def stop() -> object:
        meter.on_solve()
        return meter.stopped()

    outcome = program.solve(stop=stop, gap=gap)
    # HiGHS's own tolerances are about a ten-millionth.
    scorer.raise_bound((outcome.bound or 0.0) * units.cost * (1 - 1e-7))
    if outcome.objective is not None:
        choice = program.values()[program.columns(model.build.values())] > 0.5
        if scorer.projects.investment(choice) <= scorer.budget:
            scorer.best = choice
    meter.check()

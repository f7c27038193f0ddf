"""Runs a heuristic of `select`, which leaves its best choice and its bound with the evaluator."""

import math

import numpy as np

from roadwright.heuristics.subsets import Knapsack, SubsetSearch
from roadwright.problems.select.evaluator import Evaluator
from roadwright.problems.select.lagrangian import Partial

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
    for finished in counter.until_idle(method.steps(problem), _IDLE if endless else math.inf):
        counter.check()
        if finished and not endless:
            return

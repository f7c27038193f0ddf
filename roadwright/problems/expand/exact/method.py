"""The exact method: the gradient search for a good design, then branch and bound to prove it."""

from contextlib import suppress

import numpy as np

from roadwright.assignment.engine import Equilibrium
from roadwright.network.arrays import Floats
from roadwright.problems.expand import gradient
from roadwright.problems.expand.evaluator import Scorer
from roadwright.problems.expand.exact.branch_and_bound import BranchAndBound, target
from roadwright.problems.expand.shortcuts import TOLERANCE, Enough


class _Incumbent:
    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer

    @property
    def value(self) -> float:
        return self._scorer.best.objective

    def try_design(self, added: Floats) -> None:
        scorer, value = self._scorer, self.value
        plan = scorer.score(scorer.problem.feasible_point(added))
        if plan.objective < value * (1 - TOLERANCE):
            gradient.improve(scorer, plan.point, TOLERANCE / 10)

    def prove(self, bound: float, boxes: int) -> None:
        self._scorer.stage = f"box {boxes:,}"
        self._scorer.raise_bound(bound)


def prove(scorer: Scorer, starts: int, rng: np.random.Generator, gap: float) -> None:
    with suppress(Enough):
        gradient.search(scorer, starts, rng, share=0.5)
    traffic, bound = scorer.best.traffic, scorer.bound or 0.0
    assert isinstance(traffic, Equilibrium)
    if bound < target(scorer.best.objective, gap):
        router, incumbent = scorer.engines.judge.router, _Incumbent(scorer)
        BranchAndBound(scorer.problem, router, traffic.paths, incumbent, scorer.meter).run(
            bound, gap
        )

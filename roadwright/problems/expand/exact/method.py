"""The exact method: the gradient search for a good design, then branch and bound to prove it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from roadwright.assignment.engine import Equilibrium
from roadwright.network import Floats
from roadwright.problems.expand import gradient
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.exact.branch_and_bound import BranchAndBound, target
from roadwright.problems.expand.shortcuts import TOLERANCE, Enough


class _Incumbent:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator

    @property
    def value(self) -> float:
        return self._evaluator.best.objective

    def try_design(self, added: Floats) -> None:
        evaluator, value = self._evaluator, self.value
        problem = evaluator.problem
        added = added / problem.routing.capacity_factor[0, problem.expansion.link]
        plan = evaluator.score(problem.feasible_point(added))
        if plan.objective < value * (1 - TOLERANCE):
            gradient.improve(evaluator, plan.point, TOLERANCE / 10)

    def prove(self, bound: float, boxes: int) -> None:
        self._evaluator.stage = f"box {boxes:,}"
        self._evaluator.raise_bound(bound)


def prove(evaluator: Evaluator, starts: int, rng: np.random.Generator, gap: float) -> None:
    with suppress(Enough):
        gradient.search(evaluator, starts, rng, share=0.5)
    traffic, bound = evaluator.best.traffic, evaluator.bound or 0.0
    assert isinstance(traffic, Equilibrium)
    if bound < target(evaluator.best.objective, gap):
        router, incumbent = evaluator.engines.judge.router, _Incumbent(evaluator)
        routing, expansion = evaluator.problem.routing, evaluator.problem.expansion
        # The boxes are of the routing graph's capacities, which a scenario may have scaled.
        scaled = expansion.in_scenarios(routing, np.ones(len(routing.links), np.bool_))
        problem = replace(evaluator.problem, expansion=scaled)
        BranchAndBound(problem, router, traffic.paths, incumbent, evaluator.counter).run(bound, gap)

"""Design for the flows, assign, and repeat: the classic wrong answer.

The planner never foresees the drivers' response, so where this settles is a Nash point of the two.
It can be far from the best design, and worse than doing nothing.
"""

from dataclasses import dataclass

from roadwright.heuristics.parameters import COUNT, Range, parameter
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.shortcuts import TOLERANCE, design_for_flows, refine_for_flows
from roadwright.stop import Stop


@dataclass(frozen=True)
class Iterative:
    rounds: int = parameter(200, COUNT)
    tolerance: float = parameter(1e-6, Range(0))  # the objective's relative change in a round

    def run(self, evaluator: Evaluator) -> None:
        problem, plan = evaluator.problem, evaluator.today
        point = problem.feasible_point(design_for_flows(problem, plan.traffic))
        for number in range(1, self.rounds + 1):
            evaluator.stage = f"round {number}"
            point = refine_for_flows(problem, plan.traffic, point, TOLERANCE**2)
            last, plan = plan, evaluator.score(point)
            evaluator.impose(plan)
            if abs(plan.objective - last.objective) <= self.tolerance * abs(last.objective):
                return
        raise Stop("limit")

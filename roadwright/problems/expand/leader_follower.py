"""Ceylan and others' Steps 0 to 5: design for a linear estimate of the drivers' response."""

from dataclasses import dataclass, replace

import numpy as np

from roadwright.heuristics.descent import Sample
from roadwright.heuristics.parameters import COUNT, Range, parameter
from roadwright.network import Floats
from roadwright.problems.expand.descent import descend_on
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.problem import CapacityProblem, Plan
from roadwright.stop import Stop

_HALVINGS = 12


@dataclass(frozen=True)
class LeaderFollower:
    rounds: int = parameter(200, COUNT)
    tolerance: float = parameter(1e-6, Range(0))  # of a round's change in capacity, relatively

    def run(self, evaluator: Evaluator) -> None:
        """Halving a step that does harm is not in the paper. Without it the rounds can cycle."""
        problem, plan = evaluator.problem, evaluator.today
        for number in range(1, self.rounds + 1):
            evaluator.stage = f"round {number}"
            step = _leaders_design(evaluator, plan) - plan.point
            for _ in range(_HALVINGS):
                if (
                    trial := evaluator.score(problem.region.clip(plan.point + step))
                ).score <= plan.score:
                    break
                step /= 2
            else:
                return
            change, plan = trial.time.capacity / plan.time.capacity - 1, trial
            if np.abs(change).max() <= self.tolerance:
                return
        raise Stop("limit")


def _leaders_design(evaluator: Evaluator, plan: Plan) -> Floats:
    def score(stage: CapacityProblem, point: Floats) -> tuple[Sample, Floats]:
        evaluator.counter.check()
        return foreseen(stage, plan, point)

    return descend_on(evaluator.problem, score, plan.point, 1e-9)


def foreseen(problem: CapacityProblem, plan: Plan, point: Floats) -> tuple[Sample, Floats]:
    """The objective and the totals at a design, if flows move along their derivatives at a plan."""
    time, respond, gain = (
        problem.time.at(problem.capacity(point)),
        plan.traffic.response,
        plan.capacity_gain,
    )
    flow = np.maximum(plan.traffic.flow + respond(gain * (time.capacity - plan.time.capacity)), 0.0)
    totals = problem.routing.totals(flow, time.value(flow))
    value, weights = problem.smoothed(totals)
    own = weights * flow * time.capacity_gain(flow)
    rerouting = gain * respond(weights * time.marginal().value(flow) * (flow > 0))
    gradient = problem.of_candidates(rerouting - own) * problem.stretch(point)
    gradient += problem.cost_weight * problem.region.spend_slope(point)
    value += problem.cost_weight * problem.expansion.investment(problem.added(point))
    curvature = problem.of_candidates(own * time.steepness(flow) / time.capacity, 2)
    there = replace(plan, point=point, score=value)
    return problem.scaled_sample(there, gradient, curvature, problem.cost_weight), totals

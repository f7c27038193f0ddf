"""Scores designs for a search: counts the solves, heeds the limits, and keeps the best."""

import math
from contextlib import suppress
from typing import Any

from roadwright.assignment.engine import Engine, Traffic
from roadwright.network import Floats
from roadwright.problems.engines import counted_solve
from roadwright.problems.expand.engines import Engines
from roadwright.problems.expand.problem import CapacityProblem, Plan
from roadwright.problems.expand.relaxation import free_flow_bound, lower_bound
from roadwright.problems.run import Run
from roadwright.stop import SolveCounter, Stop, overdue


class Evaluator:
    """Starts from today's network, so that there is always a plan.

    The first solve and the last are by the judge, to a tight gap, and run until the deadline.
    If the first is cut short there, it raises `Stop`.
    """

    def __init__(
        self, problem: CapacityProblem, engines: Engines, run: Run, most_evaluations: int | None
    ) -> None:
        self.problem, self.engines = problem, engines
        self.stage = "today's traffic"
        # One solve is kept for `finish`.
        self.counter = SolveCounter(lambda: run.stopped, most_evaluations, reserved=1)
        self.counter.on_solve = self._report
        self.bound: float | None = None
        self.unscored: Floats | None = None  # the design to fall back on before any is scored
        self.history: dict[int, tuple[float, float | None]] = {}  # by count of evaluations
        self.model_figures: dict[str, Any] = {}  # where the method solves a model
        self.notes: list[str] = []
        self._run = run
        self._most = math.inf if most_evaluations is None else most_evaluations
        self._objective: float | None = None
        self._imposed = False
        self.today = self.best = self._latest = self.judged(0 * problem.region.upper, None)
        self._keep(self.today)
        if engines.planner is not None:
            self.raise_bound(free_flow_bound(problem, engines.judge.router))
            self.bound_by(self.today, problem.smoothed(self.today.totals)[1])

    @property
    def share_used(self) -> float:
        """Of the time or the evaluations, whichever is running out first."""
        solves, seconds = self.counter.evaluations, self._run.seconds
        return max(solves / self._most, seconds / (self._run.time_limit or 1e-9))

    def solve(self, engine: Engine, capacity: Floats, start: Any) -> Traffic:
        precision = self.engines.precision
        gap = precision.planner if engine is self.engines.planner else precision.drivers
        return counted_solve(engine, gap, capacity, start, self.counter)

    def score(self, point: Floats) -> Plan:
        """A design with the traffic that it draws. The best so far is kept."""
        capacity, start = self.problem.capacity(point), self._latest.traffic.start
        plan = self.problem.plan(point, self.solve(self.engines.drivers, capacity, start))
        self._latest, self.unscored = plan, None
        if plan.score < self.best.score:
            self._keep(plan)
        self._report()
        return plan

    def impose(self, plan: Plan) -> None:
        """Make this plan the answer, even if another was better."""
        self._imposed = True
        self._keep(plan)

    def bound_by(self, plan: Plan, weights: Floats, *, finely: bool = False) -> float:
        """Take the relaxation's bound at this plan's prices, and return it."""
        bound = lower_bound(self.problem, self.engines.judge.router, plan, weights, finely=finely)
        self.raise_bound(bound)
        return bound

    def raise_bound(self, bound: float) -> None:
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self._keep(self.best)
        self._report()

    def finish(self) -> Plan:
        """The best design, scored again so that a loose equilibrium cannot flatter it."""
        self.stage, plan = "final check", self.today
        untried = self.unscored is None and self.best is self.today
        if self.counter.evaluations < self._most and not untried:
            point = self.best.point if self.unscored is None else self.unscored
            is_good = self.best.traffic.relative_gap <= self.engines.precision.good
            found = self.best if is_good else self.today
            with suppress(Stop):
                found = self.judged(point, self.best.traffic.start)
            plan = found if found.score < plan.score or self._imposed else plan
        self._keep(plan)
        return plan

    def _keep(self, plan: Plan) -> None:
        self.best, self._objective = plan, plan.objective
        self.history[self.counter.evaluations] = (plan.objective, self.bound)

    def judged(self, point: Floats, start: Any) -> Plan:
        def watch(iteration: int, relative_gap: float | None) -> bool:
            self._report()
            return overdue()

        self.counter.evaluations += 1
        precision = self.engines.precision
        traffic = self.engines.judge.solve(
            precision.final, self.problem.capacity(point), start, watch
        )
        if traffic.relative_gap > precision.good and overdue():
            raise Stop("limit")
        return self.problem.plan(point, traffic)

    def _report(self) -> None:
        solves = self.counter.evaluations
        self._run.report(
            self.stage, evaluations=solves, objective=self._objective, bound=self.bound
        )

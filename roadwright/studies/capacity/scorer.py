"""Scores designs for a search: counts the solves, heeds the limits, and keeps the best."""

import math

from roadwright.equilibrium.engine import Engine, Equilibrium
from roadwright.equilibrium.paths import Paths
from roadwright.heuristics.stop import Reason, Stop
from roadwright.network.arrays import Floats
from roadwright.studies.capacity.problem import CapacityProblem, Plan
from roadwright.studies.capacity.relaxation import lower_bound
from roadwright.studies.run import Run

_FINAL_GAP = 1e-10


class Scorer:
    """Starts from today's network, so that there is always a plan and a bound.

    The first solve and the last are by the `judge`, to a tight gap, and no limit cuts them short.
    """

    def __init__(
        self, problem: CapacityProblem, judge: Engine, run: Run, most_evaluations: int | None
    ) -> None:
        self.problem = problem
        self.stage = "today's traffic"
        self.evaluations = 0
        self.bound = 0.0
        self.unscored: Floats | None = None  # the design to fall back on before any is scored
        self._judge = judge
        self._run = run
        self._most = math.inf if most_evaluations is None else most_evaluations
        self._objective: float | None = None
        self.today = self.best = self._judged(0 * problem.region.upper, None)
        self._objective = self.today.objective
        self.raise_bound(self.today)

    @property
    def share_used(self) -> float:
        """Of the time or the evaluations, whichever is running out first."""
        return max(
            self.evaluations / self._most, self._run.seconds / (self._run.time_limit or 1e-9)
        )

    def solve(self, engine: Engine, gap: float, capacity: Floats, start: Paths) -> Equilibrium:
        """One counted solve. Raises `Stop` rather than return flows that were cut short."""
        if self._run.stopped or self.evaluations + 1 >= self._most:  # one is kept for `finish`
            raise Stop(self._run.stopped or "limit")
        self.evaluations += 1
        cut_short: Reason | None = None

        def watch(iteration: int, relative_gap: float | None) -> bool:
            nonlocal cut_short
            self._report()
            cut_short = self._run.stopped
            return cut_short is not None

        traffic = engine.solve(gap, capacity, start, watch)
        if cut_short:
            raise Stop(cut_short)
        return traffic

    def offer(self, plan: Plan) -> None:
        """Take note of a design that was scored at user equilibrium."""
        self.unscored = None
        if plan.objective < self.best.objective:
            self.best, self._objective = plan, plan.objective
        self._report()

    def raise_bound(self, plan: Plan) -> None:
        self.bound = max(self.bound, lower_bound(self.problem, self._judge.router, plan))
        self._report()

    def finish(self) -> Plan:
        """The best design, scored again so that a loose equilibrium cannot flatter it."""
        self.stage = "final check"
        if self.evaluations >= self._most or (self.unscored is None and self.best is self.today):
            return self.today
        point = self.best.point if self.unscored is None else self.unscored
        plan = self._judged(point, self.best.traffic.paths)
        return plan if plan.objective < self.today.objective else self.today

    def _judged(self, point: Floats, start: Paths | None) -> Plan:
        def watch(iteration: int, relative_gap: float | None) -> bool:
            self._report()
            return False

        self.evaluations += 1
        traffic = self._judge.solve(_FINAL_GAP, self.problem.capacity(point), start, watch)
        return self.problem.plan(point, traffic)

    def _report(self) -> None:
        bound = None if self._objective is None else self.bound
        self._run.report(
            self.stage, evaluations=self.evaluations, objective=self._objective, bound=bound
        )

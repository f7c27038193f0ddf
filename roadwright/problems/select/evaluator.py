"""Scores choices of projects, each once, and keeps the best and the bound."""

from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from roadwright.assignment.engine import Equilibrium, Watch
from roadwright.assignment.path_based.engine import NativeEngine
from roadwright.assignment.path_based.paths import Paths
from roadwright.network import Flags, Floats
from roadwright.network.routes import routed_trips
from roadwright.network.settings import with_slack
from roadwright.network.vdf import PROHIBITIVE
from roadwright.problems.engines import counted_solve, make_engine
from roadwright.problems.scoring.batches import Batches
from roadwright.problems.scoring.scorer import Score, Solved, Start
from roadwright.problems.select.lagrangian import Estimate, LagrangianDual, Partial
from roadwright.problems.select.scorer import PlanScorer
from roadwright.problems.select.scores import Scores
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.stop import SolveCounter, Stop

_ROUGH = (1e-4, 5e-6, 1e-7)
_PRICINGS = 6  # of the root, each with other shares of the projects


class FlowSource(NamedTuple):
    """How a choice gets its flows. With no `gap`, that follows from the network's size."""

    engine: str = "native"
    solver: Solver = DEFAULT
    gap: float | None = None


class Trial(NamedTuple):
    choice: Flags
    start: Paths
    solves: int  # that it has had


def _roughly(scorer: PlanScorer, trial: Trial, start: Start, watch: Watch) -> Equilibrium:
    engine = NativeEngine(start.router.copy(), scorer.supply(trial.choice).cost)
    return engine.solve(_ROUGH[trial.solves], None, trial.start, watch)


class Evaluator:
    """A choice's value is its total time or, `for_npv`, all its costs in units of time."""

    def __init__(
        self,
        scores: Scores,
        budget: float,
        counter: SolveCounter,
        flows: FlowSource,
        *,
        for_npv: bool = False,
    ) -> None:
        self.scores, self.counter, self._flows = scores, counter, flows
        self._gap = flows.gap or scores.gap
        self.scorer, self.projects = scores.scorer, scores.scorer.projects
        self.budget, prices = with_slack(budget), self.scorer.prices
        self.cost_weight = 1 / prices.least if for_npv and prices else 0.0
        self._router = scores.today.start.router.copy(scores.threads)
        self._batches = Batches(self.scorer, scores.threads)
        self.dual = LagrangianDual(self.scorer, self._router, self.budget, self.cost_weight)
        self.best, self._latest = self.projects.rules.least, scores.today.start.paths
        self.today = self.value_of(self.best & False, scores.today.score)
        self.least, self.bound = self.value_of(self.best, scores.committed.score), 0.0
        self._values = {self.best.tobytes(): self.least}
        counter.evaluations += 1
        self.model_figures: dict[str, Any] = {}  # where the method solves a model
        self.notes: list[str] = []
        self.history = {1: (self.least, self.bound)}

    @property
    def paths(self) -> Paths:
        """Those of the last choice that served the same trips as today."""
        assert self._latest is not None
        return self._latest

    def value_of(self, choice: Flags, score: Score) -> float:
        """A choice that cuts trips off is worse than the commitments alone, whatever it saves."""
        if score.cuts_off:
            return self._values[self.projects.rules.least.tobytes()] + score.penalty
        if not self.cost_weight:
            return score.total
        return self.cost_weight * (score.money + self.projects.investment(choice))

    def as_objective(self, value: float) -> float:
        return (self.today - value) / self.cost_weight if self.cost_weight else value

    def least_time(self) -> float:
        """A bound on the total time, whatever the objective."""
        if not self.cost_weight:
            return self.bound
        dual = LagrangianDual(self.scorer, self._router, self.budget, 0.0)
        return max(dual.estimate(self.root, self.paths, enough=1e-4).bound, 0.0)

    def target(self, gap: float) -> float:
        """The bound that proves a gap, which for the NPV is a share of that."""
        return self.least - 0.99 * gap * abs(self.least - self.today * bool(self.cost_weight))

    def value(self, choice: Flags, start: Paths | None = None) -> float:
        if choice.tobytes() not in self._values:
            is_native = self._flows.engine == "native"
            score = self.solve(choice, start).score if is_native else self._by_engine(choice)
            self._take(choice, score)
        return self._values[choice.tobytes()]

    def values(self, choices: list[Flags], start: Start) -> Floats:
        """Of many at once. One that breaks the rules or the budget is scored, but never kept."""
        new = list({c.tobytes(): c for c in choices if c.tobytes() not in self._values}.values())
        allowed = self.counter.take(len(new)) if new else 0
        self.counter.evaluations -= allowed
        for choice, score in self.scores.of(new[:allowed], start, self._stopped):
            self.counter.evaluations += 1
            self._take(choice, score)
        if any(choice.tobytes() not in self._values for choice in new):
            raise self.counter.stop()
        return np.array([self._values[choice.tobytes()] for choice in choices])

    def solve(self, choice: Flags, start: Paths | None = None) -> Solved:
        """Without taking the choice for the best."""
        self.counter.count()
        begun = Start(self._router, start or self.paths)
        solved = self.scorer.solve(choice, begun, self._gap, self._stopped, self.scores.threads)
        self.counter.check()
        if np.array_equal(solved.start.router.pairs.trips, self._router.pairs.trips):
            self._router, self._latest = solved.start
        return solved

    def lower_bounds(self, trials: list[Trial]) -> list[tuple[float, Paths | None]]:
        """By the next of ever closer solves, with its paths. With none it is the value itself."""
        rough = [k for k, trial in enumerate(trials) if self._may_be_rough(trial)]
        rough = rough[: self.counter.take(len(rough))] if rough else []
        solves = self._batches.map(
            _roughly, [trials[k] for k in rough], Start(self._router), self._stopped
        )
        solved = dict(zip(rough, (traffic for _, traffic in solves), strict=False))
        found: list[tuple[float, Paths | None]] = []
        for k, trial in enumerate(trials):
            if k in solved and solved[k].total_cost >= self.least:
                found.append((solved[k].least_total_cost, solved[k].paths))
            else:
                found.append(
                    (
                        self.value(trial.choice, solved[k].paths if k in solved else trial.start),
                        None,
                    )
                )
        return found

    def _may_be_rough(self, trial: Trial) -> bool:
        if (
            self.cost_weight
            or trial.solves == len(_ROUGH)
            or trial.choice.tobytes() in self._values
        ):
            return False
        supply = self.scorer.supply(trial.choice)
        is_time = supply.routing.weight.tolist() == [1.0] and not supply.routing.fixed_cost.any()
        return is_time and supply.time.is_bpr and not supply.may_cut_off

    @property
    def root(self) -> Partial:
        projects, least = self.projects, self.projects.rules.least
        money = self.budget - projects.investment(least)
        return Partial(least, projects.rules.open_to(least, ~least, projects.cost, money))

    def bound_root(self) -> tuple[Partial, Estimate]:
        """Takes the relaxation's bound, before anything is decided."""
        self.counter.count()
        found = self.dual.estimate(self.root, self.paths, enough=100 * max(self.scores.gap, 1e-8))
        self.raise_bound(found.bound)
        return self.root, found

    def tighten_root(self) -> None:
        """The best prices are those of a network with a part of each project, by Frank-Wolfe."""
        root, paths = self.root, self.paths
        share = (self.best & root.free).astype(np.float64)
        for step in range(_PRICINGS):
            self.counter.count()
            found = self.dual.estimate(root, paths, share=share, enough=3e-4)
            self.raise_bound(found.bound)
            share, paths = share + ((found.margin > 0) - share) / (step + 3), found.paths

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.history[self.counter.evaluations] = (self.least, self.bound)

    def finish(self, *, rescore: bool) -> tuple[Flags, Solved]:
        """The best choice without any project that nobody uses, scored afresh."""
        scores, least = self.scores, self.projects.rules.least
        choice, solved = least, scores.committed
        if rescore and (self.best != least).any():
            with suppress(Stop):
                self.counter.evaluations += 1
                found = scores.judged(self.best, Start(self._router, self.paths))
                if self.value_of(self.best, found.score) < self.value_of(least, solved.score):
                    choice, solved = self._in_use(self.best, found), found
        value = self.value_of(choice, solved.score)
        self.history[self.counter.evaluations] = (value, min(self.bound, value))
        return choice, solved

    def _in_use(self, choice: Flags, solved: Solved) -> Flags:
        """A project may keep traffic off a link, so only new links and widenings can go."""
        projects, flow = self.projects, solved.loading.routing.own(solved.traffic.flow).sum(axis=0)
        used = projects.rules.least.copy()
        for link, own in projects.touching.items():
            used[own] |= flow[link] > 0
        for project, _, change in projects.changes:
            used[project] |= bool(change.values or change.closed or min(change[3:5]) < 0)
        return projects.rules.completed(choice & used)

    def _stopped(self, *_: object) -> bool:
        self.counter.on_solve()
        return self.counter.stopped() is not None

    def _take(self, choice: Flags, score: Score) -> None:
        value = self._values[choice.tobytes()] = self.value_of(choice, score)
        if value < self.least * (1 - 1e-10) and self.projects.fits(choice, self.budget):
            self.best, self.least = choice.copy(), value
            self.history[self.counter.evaluations] = (self.least, self.bound)

    def _by_engine(self, choice: Flags) -> Score:
        (name, solver, _), supply = self._flows, self.scorer.supply(choice)
        if supply.may_cut_off and not routed_trips(self.projects.applied(choice)).all():
            return self.solve(choice).score
        if (
            name == "pyomo"
            and supply.routing is self.scorer.routing
            and supply.routing.fixed_cost.max() < PROHIBITIVE
        ):
            engine, capacity = self._on_pyomo, supply.time.capacity
            engine.closed = supply.closed
        else:
            routing, capacity = self.projects.applied(choice)._routing, None
            engine = make_engine(name, routing, "ue", self.scores.threads, solver)
            supply = supply._replace(routing=routing, time=routing.time)
        traffic = counted_solve(engine, self._gap, capacity, None, self.counter)
        assert isinstance(traffic, Equilibrium)
        return self.scorer.measured(supply, traffic, None)[0]

    @cached_property
    def _on_pyomo(self) -> Any:
        """One model serves every choice that changes only capacities."""
        return make_engine(
            "pyomo", self.scorer.routing, "ue", self.scores.threads, self._flows.solver
        )

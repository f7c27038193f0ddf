"""Scores choices of projects at user equilibrium, each once, and keeps the best and the bound."""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from roadwright.assignment.engine import Equilibrium, Traffic
from roadwright.assignment.path_based.paths import Paths
from roadwright.network import Flags, Floats, Network
from roadwright.network.projects import Projects
from roadwright.network.settings import with_slack
from roadwright.problems.engines import cores, counted_solve, make_engine, native_engine
from roadwright.problems.run import Controls, Run
from roadwright.problems.select.lagrangian import Estimate, LagrangianDual, Partial
from roadwright.solvers.choice import Solver
from roadwright.stop import SolveCounter, Stop, overdue

TIGHT = 1e-10
_GOOD = 1e-8  # which will do where there is no time for that
_ROUGH = (1e-4, 1e-6)


class FlowSource(NamedTuple):
    """How a choice gets its flows."""

    engine: str
    solver: Solver
    gap: float


class Evaluator:
    """Starts from today's network. That solve and the last one run until the deadline."""

    def __init__(
        self,
        network: Network,
        projects: Projects,
        budget: float,
        flows: FlowSource,
        run: Run,
        controls: Controls,
    ) -> None:
        self.network = routing = network._routing
        self.projects = projects = projects.in_scenarios(routing)
        self.budget = with_slack(budget)
        self._flows, self._threads = flows, controls.threads or cores()
        self._most = controls.evaluations or math.inf
        self.counter = SolveCounter(lambda: run.stopped, controls.evaluations, reserved=1)
        self.counter.on_solve = lambda: run.report(
            "choosing", evaluations=self.counter.evaluations, objective=self.least, bound=self.bound
        )
        self.best: Flags = np.zeros(len(projects), np.bool_)
        self._native = native_engine(projects.built(routing, ~self.best), self._threads)
        self.dual = LagrangianDual(self._native.router, routing, projects, self.budget)
        self.today = self._judged(self.best)
        self.paths = self.today.paths
        self.least, self.bound = self.total_time(self.today), 0.0
        self._values = {self.best.tobytes(): self.least}
        self._kept: tuple[Flags, Traffic] = self.best, self.today  # the best with tight flows
        self.model_figures: dict[str, Any] = {}  # where the method solves a model
        self.notes: list[str] = []
        self.history = {1: (self.least, self.bound)}

    def total_time(self, traffic: Traffic) -> float:
        return self.time_of(traffic.flow)

    def time_of(self, flow: Floats) -> float:
        return self.network.total_time(flow)

    def value(self, choice: Flags, start: Paths | None = None) -> float:
        if (key := choice.tobytes()) not in self._values:
            traffic = self._solve(choice, start)
            value = self._values[key] = self.total_time(traffic)
            if value < self.least * (1 - 1e-10):
                self.best, self.least = choice.copy(), value
                if traffic.relative_gap <= _GOOD:
                    self._kept = self.best, traffic
                self.history[self.counter.evaluations] = (self.least, self.bound)
        return self._values[key]

    def flows(self, choice: Flags) -> Floats:
        """At equilibrium, without taking the choice for the best."""
        return self._solve(choice, None).flow

    def lower_bound(self, choice: Flags, start: Paths, target: float) -> float:
        """The choice's value, or a lower bound of `target` or more if a rough solve proves one."""
        is_time = self.network.weight.tolist() == [1.0] and not self.network.fixed_cost.any()
        if choice.tobytes() not in self._values and is_time and self.network.time.is_bpr:
            self.counter.count()
            self._native.closed = self.projects.by_link(~choice)
            for gap in _ROUGH:
                rough = self._native.solve(
                    gap, None, start, lambda *_: bool(self.counter.stopped())
                )
                if (lower_bound := rough.least_total_cost) >= target:
                    return lower_bound
                start = rough.paths
        return self.value(choice, start)

    def bound_root(self) -> tuple[Partial, Estimate]:
        """Takes the relaxation's bound, before anything is decided."""
        root = Partial(np.zeros(len(self.projects), np.bool_), self.projects.cost <= self.budget)
        self.counter.count()
        found = self.dual.estimate(root, self.paths)
        self.raise_bound(found.bound)
        return root, found

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.history[self.counter.evaluations] = (self.least, self.bound)

    def finish(self) -> tuple[Flags, Traffic]:
        """The best choice without any project that nobody uses, scored afresh."""
        choice, traffic = self._kept
        if self.best.any() and self.counter.evaluations < self._most:
            with suppress(Stop):
                choice, traffic = self.best, self._judged(self.best)
        if self.total_time(traffic) >= self.total_time(self.today):
            choice, traffic = np.zeros_like(choice), self.today
        total = self.total_time(traffic)
        self.history[self.counter.evaluations] = (total, min(self.bound, total))
        return choice & (self.projects.totals(traffic.flow) > 0), traffic

    def _solve(self, choice: Flags, start: Paths | None) -> Traffic:
        name, solver, gap = self._flows
        if name == "pyomo":
            self._on_pyomo.closed = self.projects.by_link(~choice)
            return counted_solve(self._on_pyomo, gap, None, None, self.counter)
        if name != "native":
            network = self.projects.built(self.network, choice)
            engine = make_engine(name, network, "ue", self._threads, solver)
            return counted_solve(engine, gap, None, None, self.counter)
        self._native.closed = self.projects.by_link(~choice)
        traffic = counted_solve(self._native, gap, None, start or self.paths, self.counter)
        assert isinstance(traffic, Equilibrium)
        self.paths = traffic.paths
        return traffic

    @cached_property
    def _on_pyomo(self) -> Any:
        """One model serves every choice."""
        everything = self.projects.built(self.network, np.ones(len(self.projects), np.bool_))
        return make_engine("pyomo", everything, "ue", self._threads, self._flows.solver)

    def _judged(self, choice: Flags) -> Equilibrium:
        self.counter.evaluations += 1
        network = self.projects.built(self.network, choice)
        traffic = native_engine(network, self._threads).solve(TIGHT, watch=overdue)
        if traffic.relative_gap > _GOOD and overdue():
            raise Stop("limit")
        return traffic

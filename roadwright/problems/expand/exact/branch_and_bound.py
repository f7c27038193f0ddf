"""Spatial branch and bound for capacity design under user equilibrium.

At each box a linear program proposes prices, and the Lagrangian turns them into a bound. A fault
in the first can weaken the second, but never make it wrong.
"""

import math
from typing import Protocol

import numpy as np

from roadwright.assignment.path_based.paths import Paths, link_flows
from roadwright.assignment.shortest_paths.router import Router
from roadwright.decomposition.tree import SearchTree
from roadwright.network import Floats
from roadwright.problems.expand.exact.lagrangian import Box, LagrangianDual, Proof
from roadwright.problems.expand.exact.master import Combination, RestrictedMaster
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.stop import SolveCounter

_ROUNDS = 40  # of pricing at one box, at most
_NEAR = 0.1  # pricing ends when it could gain only this share of the way to the target
_SHRUNK = 0.8  # of its width: a box that a proof cuts to less is priced again
_NARROWEST = 1e-7  # of a link's capacity: a box that is no wider is not split
_LEAST_GAP = 1e-9
_FIRST_FLOWS = (0, 0.7, 0.9, 1, 1.1, 1.3)  # as multiples of those of the best design


class Incumbent(Protocol):
    """The search's view of the best design so far."""

    @property
    def value(self) -> float: ...

    def try_design(self, added: Floats) -> None: ...

    def prove(self, bound: float, boxes: int) -> None: ...


def target(value: float, gap: float) -> float:
    """The bound that proves a gap, with a margin for the digits that re-scoring may change."""
    return value * (1 - 0.999 * max(gap, _LEAST_GAP))


class BranchAndBound:
    """`paths` carry all trips, and are best those of a good design."""

    def __init__(
        self,
        problem: CapacityProblem,
        router: Router,
        paths: Paths,
        incumbent: Incumbent,
        counter: SolveCounter,
    ) -> None:
        self._problem, self._router = problem, router
        self._incumbent, self._counter = incumbent, counter
        self._dual = LagrangianDual(problem, router)
        self._flow = link_flows(paths, len(problem.routing.links))
        flow_unit = float(self._flow[self._flow > 0].mean())
        self._program = RestrictedMaster(problem, flow_unit, incumbent.value / self._flow.sum())
        self._program.add_paths(paths)
        self._last: Combination | None = None
        self._gap = 0.0
        self._tree: SearchTree[Box]
        self._boxes = 0

    def run(self, bound: float, gap: float) -> None:
        """Raise a known `bound` to within `gap` of the incumbent, reporting each step."""
        self._gap = gap
        most = self._problem.expansion.most
        tree = self._tree = SearchTree(bound, Box(0 * most, most))
        while tree.next_bound < self._target:
            bound, box = tree.pop()
            self._boxes += 1
            if (affordable := self._affordable(box)) is not None:
                bound, parts = self._explore(bound, affordable)
                for part in parts:
                    tree.push(bound, part)
                if not parts:
                    tree.close(bound)
            self._report(math.inf)

    @property
    def _target(self) -> float:
        return target(self._incumbent.value, self._gap)

    def _report(self, bound_here: float) -> None:
        least = min(bound_here, self._tree.bound, self._incumbent.value)
        self._incumbent.prove(float(least), self._boxes)

    def _explore(self, bound: float, box: Box) -> tuple[float, list[Box]]:
        """A better bound for the box, and the parts of it that are still to be explored."""
        program, combination, previous = self._program, None, math.nan
        self._stock(box)
        for _ in range(_ROUNDS):
            self._counter.count()
            if (solved := program.solve(self._counter.stopped)) is None:
                self._counter.check()
                break
            combination = self._last = solved
            proof = self._dual.prove(box, combination.prices, program.paths, self._incumbent.value)
            self._report(bound := max(bound, proof.bound))
            if bound >= self._target:
                return bound, []
            program.add_states(proof.states)
            program.add_paths(proof.paths)
            program.add_paths(shortcuts := self._router.search(combination.cost, program.paths).new)
            width, box = box.high - box.low, self._narrowed(box, proof)
            near = combination.value - proof.bound <= _NEAR * (self._target - proof.bound)
            if (box.high - box.low < _SHRUNK * width).any():
                self._stock(box)
            elif (near and not len(shortcuts.flow)) or math.isclose(proof.bound, previous):
                break
            previous = proof.bound
        if combination is None:
            return bound, []
        self._incumbent.try_design(
            combination.mean(combination.states.added)[self._problem.expansion.link]
        )
        return bound, self._split(box, combination)

    def _affordable(self, box: Box) -> Box | None:
        """The box without what would break the budget, or alone cost more than the incumbent."""
        problem, expansion = self._problem, self._problem.expansion
        most = problem.budget
        if problem.cost_weight:
            most = min(most, self._incumbent.value / problem.cost_weight)
        spent = expansion.costs(box.low)
        if spent.sum() > most:
            return None
        reach = expansion.affordable(most - spent.sum() + spent)
        return Box(box.low, np.clip(reach, box.low, box.high))

    def _narrowed(self, box: Box, proof: Proof) -> Box:
        """The box without the spans at its sides that are proved to miss the target."""
        hopeful = proof.span_bound < self._target
        each = np.arange(len(hopeful))
        first, last = hopeful.argmax(axis=1), hopeful.shape[1] - hopeful[:, ::-1].argmax(axis=1)
        self._tree.close(proof.span_bound[~hopeful].min(initial=math.inf))
        return Box(proof.edges[each, first], proof.edges[each, last])

    def _stock(self, box: Box) -> None:
        """Leave the program with states within the box, and enough of them to be feasible."""
        program, states, expansion = self._program, self._dual.states, self._problem.expansion
        every, chosen = np.arange(len(self._flow)), expansion.link
        low, high = (expansion.by_link(side, len(every)) for side in box)
        program.restrict(low, high)
        for factor in _FIRST_FLOWS if self._last is None else (1,):
            program.add_states(states(every, factor * self._flow, low))
            program.add_states(states(chosen, factor * self._flow[chosen], box.high))
        if self._last is not None:
            link, flow, added, *_ = self._last.states.only(self._last.weight > 0)
            program.add_states(states(link, flow, np.clip(added, low[link], high[link])))

    def _split(self, box: Box, combination: Combination) -> list[Box]:
        """Two parts, across the link whose convex combination gains most over its mean state."""
        problem, states, prices = self._problem, combination.states, combination.prices
        chosen = problem.expansion.link
        flow, added, time, investment = (combination.mean(column)[chosen] for column in states[1:])
        hidden = flow * time - combination.mean(states.flow * states.time)[chosen]
        unpaid = problem.expansion.costs(added) - investment
        gain = prices.strictness * np.maximum(hidden, 0.0)
        gain += (problem.cost_weight + prices.budget) * np.maximum(unpaid, 0.0)
        width = (box.high - box.low) / (problem.routing.links.capacity[chosen] + box.low)
        if width.max() <= _NARROWEST:
            return []
        telling = gain.sum() > 1e-3 * abs(self._target - combination.value)
        link = np.argmax(np.where(width > _NARROWEST, gain if telling else width, -1.0))
        low, high = box.low[link], box.high[link]
        middle = np.clip(added[link], 0.75 * low + 0.25 * high, 0.25 * low + 0.75 * high)
        is_link = np.arange(len(width)) == link
        return [
            Box(box.low, np.where(is_link, middle, box.high)),
            Box(np.where(is_link, middle, box.low), box.high),
        ]

"""Branch and bound over projects. Only a complete choice is ever scored at user equilibrium."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from roadwright.assignment.path_based.paths import Paths
from roadwright.decomposition.tree import SearchTree
from roadwright.network import Flags
from roadwright.network.projects.choices import Projects
from roadwright.problems.select.evaluator import Evaluator, Trial
from roadwright.problems.select.lagrangian import Estimate, Partial

_STORED_LINKS = 30_000_000  # in the paths of all waiting nodes; past it they start from the latest
_GUESS_EVERY = 100  # nodes
_BATCH, _LEAST_WORK = 8, 100_000  # choices solved side by side, from so many origins × links
_PATIENCE = 6  # nodes in a row that the planner's bound has not pruned


class _Node(NamedTuple):
    partial: Partial
    start: Paths | None
    # Set where the planner's routing beats the target even if no more is built. Its bound can then
    # prune nothing below, and this last one only orders the projects.
    futile: Estimate | None = None
    solves: int = 0  # of a complete choice, each closer to equilibrium than the last


def choose(choices: Evaluator, gap: float, most_nodes: float = math.inf) -> None:
    """Until the best choice is proved within `gap`. The bound is reported at each node."""
    search, batch = _Search(choices), _BATCH if choices.scorer.work >= _LEAST_WORK else 1
    for number in itertools.count():
        target = choices.target(gap)
        is_over = search.tree.next_bound >= target or number >= most_nodes
        if is_over and not search.leaves:
            return
        if is_over or len(search.leaves) == batch:
            search.solve_leaves()
        else:
            search.visit(target, guessing=number % _GUESS_EVERY == 0)
        least = min([search.tree.bound, *(bound for bound, _ in search.leaves)])
        choices.raise_bound(min(least, choices.least))


class _Search:
    def __init__(self, choices: Evaluator) -> None:
        self._choices, self._paths, self._unpruned = choices, choices.paths, 0
        self.tree = SearchTree(0.0, _Node(choices.root, self._paths))
        self.leaves: list[tuple[float, _Node]] = []  # complete choices that are due for a solve

    def visit(self, target: float, *, guessing: bool) -> None:
        choices, (bound, node) = self._choices, self.tree.pop()
        self._paths, found = node.start or self._paths, node.futile
        if is_priced := found is None and not node.solves:
            found = self._estimate(node.partial, target)
            bound = max(found.bound, bound)
            self._unpruned = self._unpruned + 1 if bound < target else 0
        if bound >= target:
            self.tree.close(bound)
        elif found is None or not node.partial.free.any():
            self.leaves.append((bound, node._replace(start=self._paths)))
        elif is_priced and not self._is_futile(node.partial, target):
            self._branch(bound, _children(node.partial, found, target), None, target)
        else:
            found = found._replace(bound=bound, margin=0 * found.margin)
            self._branch(bound, _children(node.partial, found, target), found, target)
        if guessing and found is not None and bound < target:
            choices.value(guess(choices.projects, choices.budget, node.partial, found), self._paths)

    def solve_leaves(self) -> None:
        """A choice that seems no better than the best waits its turn for a closer solve."""
        trials = [Trial(n.partial.built, n.start or self._paths, n.solves) for _, n in self.leaves]
        found = self._choices.lower_bounds(trials)
        for (bound, node), (least, paths) in zip(self.leaves, found, strict=True):
            if paths is None:
                self.tree.close(least)
            else:
                self._paths = paths
                self.tree.push(
                    max(least, bound), _Node(node.partial, self._stored(), None, node.solves + 1)
                )
        self.leaves = []

    def _estimate(self, partial: Partial, target: float) -> Estimate:
        self._choices.counter.count()
        found = self._choices.dual.estimate(partial, self._paths, target)
        self._paths = found.paths
        return found

    def _is_futile(self, partial: Partial, target: float) -> bool:
        if self._unpruned < _PATIENCE:
            return False
        if self._estimate(partial._replace(free=partial.free & False), target).bound < target:
            return True
        self._unpruned = 0
        return False

    def _branch(
        self,
        bound: float,
        parts: list[tuple[float, Partial | None]],
        futile: Estimate | None,
        target: float,
    ) -> None:
        choices = self._choices
        for least, child in parts:
            if child is None or least >= target:
                self.tree.close(least)
            elif (child := _within_rules(choices.projects, choices.budget, child)) is not None:
                start = self._stored() if futile is None else None
                self.tree.push(max(least, bound), _Node(child, start, futile))

    def _stored(self) -> Paths | None:
        return self._paths if len(self.tree) * len(self._paths.links) < _STORED_LINKS else None


def _within_rules(projects: Projects, budget: float, partial: Partial) -> Partial | None:
    """With what its projects require, and without what they rule out. None if there is no plan."""
    rules, (built, free) = projects.rules, partial
    needed = rules.completed(built)
    if (needed & ~(built | free)).any() or not projects.fits(needed, budget):
        return None
    money = budget - projects.investment(needed)
    return Partial(needed, rules.open_to(needed, free, projects.cost, money))


def _children(
    partial: Partial, found: Estimate, target: float
) -> list[tuple[float, Partial | None]]:
    """The parts of a node with their bounds, and None for what is set aside."""
    built, free = partial
    # Where one way for a project misses the target, the other is taken at once.
    if_changed = found.bound + np.abs(found.margin)
    settled = free & (if_changed >= target)
    aside = (float(if_changed[settled].min(initial=math.inf)), None)
    built, free = built | (settled & (found.margin > 0)), free & ~settled
    if not free.any():
        return [aside, (found.bound, Partial(built, free))]
    pick = np.arange(len(free)) == np.argmax(np.where(free, found.dual_value, -1.0))
    margin = float(found.margin[pick][0])
    return [
        aside,
        (found.bound + max(-margin, 0.0), Partial(built | pick, free & ~pick)),
        (found.bound + max(margin, 0.0), Partial(built, free & ~pick)),
    ]


def guess(projects: Projects, budget: float, partial: Partial, found: Estimate) -> Flags:
    """The free projects by dual value over cost, as far as they fit."""
    choice = partial.built.copy()
    for project in np.argsort(projects.cost / (found.dual_value + 1e-100), kind="stable").tolist():
        more = choice | projects.rules.needs[project]
        is_free = not (more & ~(partial.built | partial.free)).any()
        choice = more if is_free and projects.fits(more, budget) else choice
    return choice

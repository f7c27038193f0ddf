"""Branch and bound over projects. Only a complete choice is ever scored at user equilibrium."""

import itertools
import math
from typing import Protocol

import numpy as np

from roadwright.assignment.path_based.paths import Paths
from roadwright.decomposition.tree import SearchTree
from roadwright.network import Flags
from roadwright.network.projects import Projects
from roadwright.problems.select.lagrangian import Estimate, LagrangianDual, Partial
from roadwright.stop import SolveCounter

_STORED_LINKS = 30_000_000  # in the paths of all waiting nodes; past it they start from the latest
_GUESS_EVERY = 100  # nodes


class Choices(Protocol):
    """The search's view of the problem, and of what has been scored."""

    projects: Projects
    budget: float
    dual: LagrangianDual
    counter: SolveCounter
    paths: Paths
    least: float

    def value(self, choice: Flags, start: Paths | None = None) -> float: ...

    def lower_bound(self, choice: Flags, start: Paths, target: float) -> float: ...

    def raise_bound(self, bound: float) -> None: ...


def choose(choices: Choices, gap: float) -> None:
    """Until the best choice is proved within `gap`. The bound is reported at each node."""
    projects, paths = choices.projects, choices.paths
    none = np.zeros(len(projects), np.bool_)
    tree = SearchTree[tuple[Partial, Paths | None]](0.0, (Partial(none, ~none), paths))
    for number in itertools.count():
        target = choices.least * (1 - 0.99 * gap)
        if tree.next_bound >= target:
            return
        inherited, ((built, free), start) = tree.pop()
        free = free & (projects.cost <= choices.budget - projects.investment(built))
        choices.counter.count()
        found = choices.dual.estimate(Partial(built, free), start or paths, target)
        bound, paths = max(found.bound, inherited), found.paths
        if bound >= target:
            tree.close(bound)
        elif not free.any():
            tree.close(choices.lower_bound(built, paths, target))
        else:
            stored = paths if len(tree) * len(paths.links) < _STORED_LINKS else None
            for least, child in _children(Partial(built, free), found, target):
                if child is None or least >= target:
                    tree.close(least)
                elif projects.investment(child.built) <= choices.budget:
                    tree.push(max(least, bound), (child, stored))
        choices.raise_bound(min(tree.bound, choices.least))
        if number % _GUESS_EVERY == 0 and bound < target:
            choices.value(guess(projects, choices.budget, Partial(built, free), found), paths)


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
        if partial.free[project]:
            choice[project] = True
            choice[project] = projects.investment(choice) <= budget
    return choice

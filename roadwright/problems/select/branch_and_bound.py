"""Branch and bound over projects. Only a complete choice is ever scored at user equilibrium."""

import itertools
import math

import numpy as np

from roadwright.assignment.path_based.paths import Paths
from roadwright.decomposition.tree import SearchTree
from roadwright.network import Flags
from roadwright.network.projects.choices import Projects
from roadwright.problems.select.evaluator import Evaluator
from roadwright.problems.select.lagrangian import Estimate, Partial

_STORED_LINKS = 30_000_000  # in the paths of all waiting nodes; past it they start from the latest
_GUESS_EVERY = 100  # nodes


def choose(choices: Evaluator, gap: float, most_nodes: float = math.inf) -> None:
    """Until the best choice is proved within `gap`. The bound is reported at each node."""
    projects, paths = choices.projects, choices.paths
    tree = SearchTree[tuple[Partial, Paths | None]](0.0, (choices.root, paths))
    for number in itertools.count():
        target = choices.target(gap)
        if tree.next_bound >= target or number >= most_nodes:
            return
        inherited, ((built, free), start) = tree.pop()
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
                elif (child := _within_rules(projects, choices.budget, child)) is not None:
                    tree.push(max(least, bound), (child, stored))
        choices.raise_bound(min(tree.bound, choices.least))
        if number % _GUESS_EVERY == 0 and bound < target:
            choices.value(guess(projects, choices.budget, Partial(built, free), found), paths)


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

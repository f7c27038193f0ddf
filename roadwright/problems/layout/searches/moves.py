"""Ways to make a layout, or to change one, that keep it affordable and connected.

A layout is the paper's chromosome: the forward and backward lanes of each street. A project takes a
street up one size, by building it or by adding a lane on each side.
"""

import itertools
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from roadwright.network import Flags, Integers
from roadwright.problems.layout.layouts import Layouts

Change = TypeVar("Change")

_ATTEMPTS = 10
_MOST_NEIGHBOURS = 500
MANY_STREETS, _FEW_CHANGES = 200, 5  # past so many, a random layout changes only a few


class Moves:
    def __init__(
        self, space: Layouts, connected: Callable[[Integers], Flags], rng: np.random.Generator
    ) -> None:
        self.space, self.connected, self.rng = space, connected, rng
        arcs = space.streets.arcs
        self._tail, self._head = arcs.tail, arcs.head
        self.ends: list[list[int]] = arcs.tail.reshape(-1, 2).tolist()
        self.is_large = len(self.ends) > MANY_STREETS
        self._sizable = [k for k, sizes in enumerate(space.sizes) if len(sizes.lanes) > 1]

    def is_connected(self, layout: Integers) -> bool:
        return bool(self.connected(layout[None])[0])

    def is_feasible(self, layout: Integers) -> bool:
        return self._left(layout) >= 0 and self.is_connected(layout)

    def random_layout(self, start: Integers) -> Integers:
        """Random projects until the budget is spent, then random lanes, from a connected start."""
        layout = start
        for _ in range(_FEW_CHANGES) if self.is_large else itertools.count():
            if not (ups := self._affordable_steps(layout, 1)):
                break
            street, total, _ = ups[self.rng.integers(len(ups))]
            layout = self._resized(layout, street, total)
        chance = _FEW_CHANGES / len(layout) if self.is_large else 1.0
        while (found := self.reallocated(layout, chance)) is None:
            chance /= 2
        return found

    def reallocated(self, layout: Integers, chance: float, least: int = 0) -> Integers | None:
        """New lanes for each street with this chance, or None if ten tries cut the network."""
        for _ in range(_ATTEMPTS):
            chosen = self.rng.random(len(layout)) < chance
            chosen[self.rng.integers(len(layout), size=least)] = True
            trial = self._reallocate(layout, self.rng.permutation(np.flatnonzero(chosen)).tolist())
            if self.is_connected(trial):
                return trial
        return None

    def _reallocate(self, layout: Integers, streets: list[int]) -> Integers:
        """Within the paper's feasibility interval: every node keeps a lane in and a lane out."""
        trial = layout.copy()
        leaving, entering = (
            np.bincount(n, layout.ravel()).tolist() for n in (self._tail, self._head)
        )
        for street, draw in zip(streets, self.rng.random(len(streets)).tolist(), strict=True):
            (i, j), (forward, backward) = self.ends[street], layout[street].tolist()
            low = forward + 1 - min(leaving[i], entering[j])
            high = forward - 1 + min(leaving[j], entering[i])
            allowed = [k for k in self.space.splits[forward + backward] if low <= k <= high]
            turned = allowed[int(draw * len(allowed))] - forward if allowed else 0
            trial[street] = forward + turned, backward - turned
            for sums, node, sign in (
                (leaving, i, 1),
                (entering, j, 1),
                (leaving, j, -1),
                (entering, i, -1),
            ):
                sums[node] += sign * turned
        return trial

    def swapped(self, layout: Integers) -> Integers | None:
        """One project in place of another, at random among the feasible swaps."""
        swaps = self._swaps(layout)
        for k in self.rng.permutation(len(swaps)).tolist():
            down, up = swaps[k]
            if self.is_connected(trial := self._resized(self._resized(layout, *down), *up)):
                return trial
        return None

    def cancelled(self, layout: Integers) -> Integers | None:
        """One project fewer, at random among those that the network can do without."""
        downs = self._steps(layout, -1)
        for k in self.rng.permutation(len(downs)).tolist():
            if self.is_connected(trial := self._resized(layout, *downs[k][:2])):
                return trial
        return None

    def repaired(self, layout: Integers) -> Integers | None:
        """Within the budget: by a swap, or else without the dearest projects."""
        if self._left(layout) >= 0:
            return layout
        if (swapped := self.swapped(layout)) is not None:
            return swapped
        while self._left(layout) < 0:
            street, total, _ = min(self._steps(layout, -1), key=lambda down: down[2])
            layout = self._resized(layout, street, total)
        return layout if self.is_connected(layout) else None

    def neighbours(self, layout: Integers) -> Integers:
        """The mirror image, and the feasible layouts that differ in one street or by a swap.

        A large network has too many, and gets a sample.
        """
        steps = [*self._affordable_steps(layout, -1), *self._affordable_steps(layout, 1)]
        sizes = [*enumerate(layout.sum(axis=1).tolist()), *(step[:2] for step in steps)]
        edits = [(k, total, forward) for k, total in sizes for forward in self.space.splits[total]]
        found = [layout[:, ::-1]]
        for street, total, forward in self._sample(edits):
            found.append(layout.copy())
            found[-1][street] = forward, total - forward
        for down, up in self._sample(self._swaps(layout)):
            found.append(self._resized(self._resized(layout, *down), *up))
        batch = np.array(found)
        return batch[self.connected(batch)]

    def _sample(self, changes: list[Change]) -> list[Change]:
        if len(changes) <= _MOST_NEIGHBOURS:
            return changes
        return [changes[k] for k in self.rng.choice(len(changes), _MOST_NEIGHBOURS, replace=False)]

    def _affordable_steps(self, layout: Integers, way: int) -> list[tuple[int, int, float]]:
        left = self._left(layout)
        return [step for step in self._steps(layout, way) if step[2] <= left]

    def _steps(self, layout: Integers, way: int) -> list[tuple[int, int, float]]:
        """Each street that has a next size up (1) or down (-1), that size, and the added cost."""
        found, totals = [], layout.sum(axis=1).tolist()
        for street in self._sizable:
            lanes, cost = self.space.sizes[street]
            now = lanes.index(totals[street])
            if 0 <= now + way < len(lanes):
                found.append((street, lanes[now + way], cost[now + way] - cost[now]))
        return found

    def _swaps(self, layout: Integers) -> list[tuple[tuple[int, int], tuple[int, int]]]:
        left, ups = self._left(layout), self._steps(layout, 1)
        return [
            (down[:2], up[:2])
            for down in self._steps(layout, -1)
            for up in ups
            if down[0] != up[0] and down[2] + up[2] <= left
        ]

    def _left(self, layout: Integers) -> float:
        """Of the budget."""
        return self.space.budget - float(self.space.cost(layout))

    def _resized(self, layout: Integers, street: int, total: int) -> Integers:
        """The street keeps its directions, and as near as may be their shares of the lanes."""
        forward, backward = layout[street].tolist()
        share = forward / (forward + backward) if forward + backward else 0.5
        wanted = min(max(share * total, 1), total - 1) if 0 < share < 1 else share * total
        forward = min(self.space.splits[total], key=lambda lanes: abs(lanes - wanted))
        trial = layout.copy()
        trial[street] = forward, total - forward
        return trial

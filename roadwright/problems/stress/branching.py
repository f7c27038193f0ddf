"""How the losses are divided among the nodes of a branch and bound.

Cost is convex in the lanes lost, so some worst case is a vertex: each link keeps its lanes or loses
all that it can, except at most one, the partial link. A node holds the vertices within its box.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from roadwright.problems.stress.problem import Interdiction
from roadwright.problems.stress.relaxation import Box

_ROUNDING = 1e-9  # lanes


class Part(NamedTuple):
    box: Box
    partial: int | None  # the partial link, where the node has chosen it


class Splitter:
    def __init__(self, interdiction: Interdiction) -> None:
        self._most, self._limit = interdiction.most, interdiction.limit
        # A partial loss is the limit less some whole losses, so it lies on any grid they share.
        thousandths = 1000 * np.append(self._most, self._limit)
        whole = np.round(thousandths).astype(np.int64)
        on_grid = np.abs(thousandths - whole).max() < 1e-7
        self._grid = math.gcd(*whole.tolist()) / 1000 if on_grid else 0.0

    def root(self) -> Part:
        return Part(Box(0 * self._most, np.minimum(self._most, self._limit)), None)

    def split(self, part: Part, link: int, share: float) -> Iterator[Part]:
        low, high, most = part.box.low[link], part.box.high[link], self._most[link]
        choices: list[tuple[tuple[float, float], int | None]]
        if link == part.partial:
            ranges = self._halves(low, high, min(max(share, 0.3), 0.7))
            choices = [(ends, part.partial) for ends in ranges]
        else:
            choices = [((0.0, 0.0), part.partial)]
            if high >= most:
                choices.append(((most, most), part.partial))
            if part.partial is None:
                ranges = self._halves(self._grid, min(high, most - self._grid), 0.5)
                choices += [(ends, link) for ends in ranges]
        for ends, partial in choices:
            if child := self._narrow(part.box, link, ends, partial):
                yield child

    def _halves(self, low: float, high: float, share: float) -> list[tuple[float, float]]:
        middle = low + share * (high - low)
        if self._grid:
            middle = math.floor(middle / self._grid + _ROUNDING) * self._grid
        ranges = [(low, min(middle, high)), (max(middle + self._grid, low), high)]
        return [(start, max(start, end)) for start, end in ranges if start <= end + _ROUNDING]

    def _narrow(
        self, box: Box, link: int, ends: tuple[float, float], partial: int | None
    ) -> Part | None:
        """The box with one link's range set, and the others' cut to the lanes that are left."""
        low, high = box.low.copy(), box.high.copy()
        low[link], high[link] = ends
        left = self._limit - low.sum()
        if left < -_ROUNDING:
            return None
        too_much = high - low > left + _ROUNDING
        may_be_partial = True if partial is None else np.arange(len(low)) == partial
        reach = left if left > _ROUNDING else 0.0
        high[too_much] = (low + reach * may_be_partial)[too_much]
        high[high - low < _ROUNDING] = low[high - low < _ROUNDING]
        return Part(Box(low, high), partial)

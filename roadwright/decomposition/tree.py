"""The tree of a best-first branch and bound that minimises."""

import heapq
import itertools
import math
from typing import Generic, TypeVar

Node = TypeVar("Node")


class SearchTree(Generic[Node]):
    """Every node that is taken out must be closed, or give way to its children."""

    def __init__(self, bound: float, root: Node) -> None:
        self._order = itertools.count()  # among equal bounds the oldest node goes first
        self._open = [(bound, next(self._order), root)]
        self._closed = math.inf

    def __len__(self) -> int:
        return len(self._open)

    def push(self, bound: float, node: Node) -> None:
        heapq.heappush(self._open, (bound, next(self._order), node))

    def pop(self) -> tuple[float, Node]:
        bound, _, node = heapq.heappop(self._open)
        return bound, node

    def close(self, bound: float) -> None:
        """Set aside a part of the search space, in which nothing is below `bound`."""
        self._closed = min(self._closed, bound)

    @property
    def next_bound(self) -> float:
        """Infinite where no node is open."""
        return self._open[0][0] if self._open else math.inf

    @property
    def bound(self) -> float:
        """For all that is open or closed, but not for a node that has been taken out."""
        return min(self._closed, self.next_bound)

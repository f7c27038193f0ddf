"""The disruption model's routing constraints, written straight for the solver.

A branch and bound adds tens of thousands, one by one as shortest paths show them to be broken.
"""

from typing import Any, NamedTuple

import numpy as np

from roadwright.assignment.shortest_paths.graph import Graph, backwards, tree_from
from roadwright.network import Floats, Integers
from roadwright.solvers.highs import Row
from roadwright.solvers.linear import LinearProgram


class ValidInequality(NamedTuple):
    """Two ways from `start` to `end`: one over `link` and the links `over`, and one `around`."""

    start: int
    end: int
    link: int
    over: tuple[int, ...]
    around: tuple[int, ...]


Way = int | ValidInequality  # a link, or a rerouting


class RoutingRows:
    """`price` is that of each link's first block, in the model's units."""

    def __init__(
        self, model: Any, program: LinearProgram, graph: Graph, destination: Integers, price: Floats
    ) -> None:
        def by_position(variable: Any, count: int) -> list[list[int]]:
            table: list[list[int]] = program.columns(variable.values()).reshape(count, -1).tolist()
            return table

        self._graph, self._price = graph, price
        self._lost = program.columns(model.lost.values()).tolist()
        self._surcharge = program.columns(model.total_surcharge.values()).tolist()
        if hasattr(model, "surcharge_if_kept"):
            self._if_kept = by_position(model.surcharge_if_kept, len(price))
        by_node = by_position(model.distance, len(graph.through))
        destinations = sorted(set(destination.tolist()))
        self._distance = dict(zip(destinations, zip(*by_node, strict=True), strict=True))

    def trees(self) -> dict[tuple[int, int], Row]:
        """The rows of each node's first link on its cheapest path to each destination."""
        graph, rows = backwards(self._graph), {}
        for destination in self._distance:
            tree = tree_from(graph, self._price, destination)
            reached = np.isfinite(tree.distance)
            reached[destination] = False
            for link in tree.last_link[reached].tolist():
                rows[link, destination] = self.row(link, destination)
        return rows

    def row(self, way: Way, destination: int) -> Row:
        """Lets trips to a destination take a way. Leaving it out raises the optimum."""
        if isinstance(way, ValidInequality):
            return self._rerouting(way, destination)
        head = self._distance[destination][self._graph.head[way]]
        terms = {self.limited(way, destination): 1.0, head: -1.0, self._surcharge[way]: -1.0}
        return Row(terms, self._price[way])

    def limited(self, way: Way, destination: int) -> int:
        """The column of the distance from where the way starts."""
        start = way.start if isinstance(way, ValidInequality) else self._graph.tail[way]
        return int(self._distance[destination][start])

    def _rerouting(self, inequality: ValidInequality, destination: int) -> Row:
        """Let trips take the one way while its link is kept and the other once it is lost.

        With `lost` at 0 or 1 this follows from `cheapest`. In between it is far tighter. Hull only.
        """
        (start, end, link, over, around), distance = inequality, self._distance[destination]
        kept, lost = self._price[[link, *over]].sum(), self._price[list(around)].sum()
        # Rounding a tiny difference up keeps it valid, and in the range that HiGHS accepts.
        extra = lost - kept if abs(lost - kept) > 1e-8 else 1e-8
        terms = {distance[start]: 1.0, distance[end]: -1.0, self._lost[link]: -extra}
        terms |= dict.fromkeys(self._if_kept[link], -1.0)
        terms |= {self._surcharge[other]: -1.0 for other in sorted({*over, *around})}
        return Row(terms, kept)

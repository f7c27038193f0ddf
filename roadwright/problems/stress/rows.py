"""The disruption model's routing constraints, written straight for the solver.

A branch and bound adds tens of thousands, one by one as shortest paths show them to be broken.
"""

from typing import Any, NamedTuple

from roadwright.assignment.shortest_paths.graph import Graph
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


class RoutingRows:
    """`price` is that of each link's first block, in the model's units."""

    def __init__(
        self, model: Any, program: LinearProgram, graph: Graph, destination: Integers, price: Floats
    ) -> None:
        def by_position(variable: Any, count: int) -> list[list[int]]:
            table: list[list[int]] = program.columns(variable.values()).reshape(count, -1).tolist()
            return table

        self._tail, self._head, self._price = graph.tail, graph.head, price
        self._lost = program.columns(model.lost.values()).tolist()
        self._surcharge = by_position(model.surcharge, len(price))
        if hasattr(model, "surcharge_if_kept"):
            self._if_kept = by_position(model.surcharge_if_kept, len(price))
        by_node = by_position(model.distance, len(graph.through))
        destinations = sorted(set(destination.tolist()))
        self._distance = dict(zip(destinations, zip(*by_node, strict=True), strict=True))

    def link(self, link: int, destination: int) -> Row:
        """`cheapest`: let trips to a destination use a link. Leaving it out raises the optimum."""
        distance = self._distance[destination]
        ends = {distance[self._tail[link]]: 1.0, distance[self._head[link]]: -1.0}
        return Row(ends | dict.fromkeys(self._surcharge[link], -1.0), self._price[link])

    def inequality(self, inequality: ValidInequality, destination: int) -> Row:
        """Let trips take the one way while its link is kept and the other once it is lost.

        With `lost` at 0 or 1 this follows from `cheapest`. In between it is far tighter. Hull only.
        """
        (start, end, link, over, around), distance = inequality, self._distance[destination]
        kept, lost = self._price[[link, *over]].sum(), self._price[list(around)].sum()
        # Rounding a tiny difference up keeps it valid, and in the range that HiGHS accepts.
        extra = lost - kept if abs(lost - kept) > 1e-8 else 1e-8
        terms = {distance[start]: 1.0, distance[end]: -1.0, self._lost[link]: -extra}
        terms |= dict.fromkeys(self._if_kept[link], -1.0)
        for other in sorted({*over, *around}):
            terms |= dict.fromkeys(self._surcharge[other], -1.0)
        return Row(terms, kept)

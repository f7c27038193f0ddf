"""Finds the reroutings that the relaxation overcharges.

The relaxation can lose a sliver of a link and still price it as if it were gone. A valid
inequality caps that: between two nodes, trips go over the link while it is kept, and around it once
it is lost.
"""

from functools import cache

import numpy as np

from roadwright.assignment.shortest_paths.graph import Graph, Tree, backwards, path_to, tree_from
from roadwright.network import Floats
from roadwright.problems.stress.rows import ValidInequality
from roadwright.stop import check_deadline

_NEAR = 12  # nodes before a link, and after it, at which a rerouting may begin and end


class Separator:
    def __init__(self, graph: Graph, price: Floats) -> None:
        self._forwards, self._backwards, self._price = graph, backwards(graph), price
        # A way over a link must be able to pass both its ends.
        self._passable = graph.through[graph.tail] & graph.through[graph.head]

    def find(
        self, lost: Floats, surcharge: Floats, if_kept: Floats
    ) -> dict[ValidInequality, float]:
        """For each two nodes, the cheapest rerouting that beats every plain path, with its cost."""
        price, best = self._price, dict[tuple[int, int], tuple[float, int, Tree, Tree, Tree]]()
        plain = cache(lambda node: tree_from(self._forwards, price + surcharge, node).distance)
        doubtful = (lost > 1e-4) & (lost < 1 - 1e-4) & (surcharge > if_kept * 1.0001 + 1e-6 * price)
        for link in np.flatnonzero(doubtful & self._passable).tolist():
            check_deadline()
            tail, head = int(self._forwards.tail[link]), int(self._forwards.head[link])
            over, around = (1 - lost[link]) * price + surcharge, lost[link] * price + surcharge
            before = tree_from(self._backwards, over, tail)
            after = tree_from(self._forwards, over, head)
            ends = np.argsort(after.distance, kind="stable")[:_NEAR]
            own = (1 - lost[link]) * price[link] + if_kept[link]
            for start in np.argsort(before.distance, kind="stable")[:_NEAR].tolist():
                other = tree_from(self._forwards, around, start)
                cost = before.distance[start] + own + (after.distance + other.distance)[ends]
                for k in np.flatnonzero(cost < plain(start)[ends] * (1 - 1e-6)).tolist():
                    key = (start, int(ends[k]))
                    if key not in best or cost[k] < best[key][0]:
                        best[key] = (cost[k], link, before, after, other)
        return {
            ValidInequality(
                start,
                end,
                link,
                path_to(self._backwards, before, int(self._forwards.tail[link]), start)
                + path_to(self._forwards, after, int(self._forwards.head[link]), end),
                path_to(self._forwards, other, start, end),
            ): cost
            for (start, end), (cost, link, before, after, other) in best.items()
        }

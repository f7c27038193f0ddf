"""The most that added lanes can save on each link, for cuts far tighter than a tangent.

A tangent credits a lane with the dual price of each unit of its capacity, though only a few trips
may be waiting for it. Instead, take the link's surcharge off altogether. The flow LP's dual stays
feasible if each pair is given back what that lets it save, and the link's capacity term drops out.
"""

import numpy as np

from roadwright.assignment.shortest_paths.graph import Graph, backwards, tree_from
from roadwright.network import Demand, Floats, Integers
from roadwright.problems.assign.flow_lp import Flows


class CutStrengthener:
    """`price` is that of each link's first block."""

    def __init__(self, graph: Graph, demand: Demand, price: Floats) -> None:
        self._graph, self._demand, self._price = graph, demand, price.copy()
        self._origins, self._origin = np.unique(demand.origin, return_inverse=True)
        destinations, self._destination = np.unique(demand.destination, return_inverse=True)
        self._out = _distances(self._graph, self._price, self._origins)
        self._home = _distances(backwards(self._graph), self._price, destinations)

    def savings(self, flows: Flows) -> Floats:
        """With any set of links widened, the cost falls by no more than the sum of theirs."""
        graph, demand, through = self._graph, self._demand, self._graph.through
        charged = np.flatnonzero(flows.surcharge > 0)
        tail, head = graph.tail[charged].astype(np.int64), graph.head[charged].astype(np.int64)
        today = _distances(self._graph, self._price + flows.surcharge, self._origins)
        trip = today[self._origin, demand.destination][:, None]

        def potential(nodes: Integers) -> Floats:
            """For each pair. It outruns a link's price only where the pair could gain."""
            early, late = self._out[:, nodes][self._origin], self._home[:, nodes][self._destination]
            return np.maximum(early, np.minimum(today[:, nodes][self._origin], trip - late))

        usable = through[tail] | (tail == demand.origin[:, None])
        usable &= through[head] | (head == demand.destination[:, None])
        with np.errstate(invalid="ignore"):  # at nodes that the pair cannot reach
            rise = potential(head) - potential(tail) - self._price[charged]
        given_back = np.where(usable & (rise > 0), np.minimum(rise, flows.surcharge[charged]), 0.0)
        savings = np.zeros(len(self._price))
        savings[charged] = (demand.trips[:, None] * given_back).sum(axis=0)
        return np.maximum(savings - flows.capacity * flows.dual, 0.0)


def _distances(graph: Graph, cost: Floats, roots: Integers) -> Floats:
    return np.array([tree_from(graph, cost, root).distance for root in roots.tolist()])

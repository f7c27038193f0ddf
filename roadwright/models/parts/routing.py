"""The part that all flow models share: trips are carried from their origins to their destinations.

A commodity k is the trips to one destination or, in the per-pair form, those of one pair:

    flow[a] = Σ over commodities k of  flow_of[a, k]                            (total_flow)
    out of n − into n, for commodity k = the trips of k that start at n         (conservation)
    flow_of ≥ 0

Trips to one destination need not be told apart once they are on the road, so both forms allow the
same link flows.
"""

import itertools
import logging
import sys
from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from roadwright.network import Network
from roadwright.network.commodities import Commodity, starting_trips, usable_links
from roadwright.network.indexing import link_ends
from roadwright.stop import Stop, check_deadline

# Pyomo logs whatever a rule raises, to standard output. Giving up at the deadline is no error.
logging.getLogger("pyomo.core").addFilter(lambda _: not isinstance(sys.exception(), Stop))


def routing_model(network: Network, goods: list[Commodity], flow_unit: float) -> Any:
    """A model with no objective, and with flows in multiples of `flow_unit`."""
    (tail, head), ids = link_ends(network), network.links.id
    served, leaving, entering = defaultdict(list), defaultdict(list), defaultdict(list)
    for good, usable in zip(goods, usable_links(network, goods), strict=True):
        check_deadline()
        for link in itertools.compress(ids, usable.tolist()):
            served[link].append(good.name)
            leaving[tail[link], good.name].append(link)
            entering[head[link], good.name].append(link)
    starting = starting_trips(network.nodes, goods)
    # This upper bound never binds. It keeps flow from circling without end on links of no cost.
    most = {good.name: 2 * sum(good.trips.values()) / flow_unit for good in goods}

    model = pyo.ConcreteModel(network.name)
    model.links = pyo.Set(initialize=[link for link in ids if link in served])
    model.carried = pyo.Set(initialize=[(a, k) for a in model.links for k in served[a]])
    model.junctions = pyo.Set(initialize=list(leaving))

    check_deadline()
    model.flow = pyo.Var(model.links, bounds=(0, None), initialize=1.0)
    model.flow_of = pyo.Var(model.carried, bounds=lambda _, a, k: (0, most[k]), initialize=0.0)

    @model.Constraint(model.links)
    def total_flow(model: Any, link: str) -> Any:
        """A link carries all commodities."""
        check_deadline()
        return model.flow[link] == sum(model.flow_of[link, k] for k in served[link])

    @model.Constraint(model.junctions)
    def conservation(model: Any, node: str, k: str) -> Any:
        """What leaves a node is what enters it, and the trips that start there."""
        check_deadline()
        outflow = sum(model.flow_of[a, k] for a in leaving[node, k])
        inflow = sum(model.flow_of[a, k] for a in entering[node, k])
        return outflow - inflow == starting.get((node, k), 0.0) / flow_unit

    return model

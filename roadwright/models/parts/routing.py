"""The part that all flow models share: trips are carried from their origins to their destinations.

A commodity k is the trips to one destination or, in the per-pair form, those of one pair:

    flow[a] = Σ over commodities k of  flow_of[a, k]                            (total_flow)
    out of n − into n, for commodity k = the trips of k that start at n         (conservation)
    flow_of ≥ 0

Trips to one destination need not be told apart once they are on the road, so both forms allow the
same link flows. Classes and scenarios that have their own links have their own commodities.
"""

import itertools
import logging
import sys
from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from roadwright.models.parts.data import add_demand_scale
from roadwright.network import Routing
from roadwright.network.commodities import Commodity, starting_trips, usable_links
from roadwright.network.indexing import link_ends
from roadwright.stop import Stop, check_deadline

FLOWS = ("flow", "flow_of", "total_flow", "conservation")  # its components, all in trips

# Pyomo logs whatever a rule raises, to standard output. Giving up at the deadline is no error.
logging.getLogger("pyomo.core").addFilter(lambda _: not isinstance(sys.exception(), Stop))


def routing_model(
    network: Routing, goods: list[Commodity], flow_unit: float, *, multiplied: bool = False
) -> Any:
    """A model with no objective, and with flows in multiples of `flow_unit`.

    If `multiplied`, all trips are multiplied by the variable `multiplier`.
    """
    (tail, head), ids = link_ends(network), network.links.id
    served, leaving, entering = defaultdict(list), defaultdict(list), defaultdict(list)
    for good, usable in zip(goods, usable_links(network, goods), strict=True):
        check_deadline()
        for link in itertools.compress(ids, usable.tolist()):
            served[link].append(good.name)
            leaving[tail[link], good.name].append(link)
            entering[head[link], good.name].append(link)
    scale = network.provenance.demand_scale
    starting = defaultdict(float, starting_trips(network.nodes, goods))

    model = pyo.ConcreteModel(network.name)
    model.links = pyo.Set(initialize=[link for link in ids if link in served])
    model.commodities = pyo.Set(initialize=[good.name for good in goods])
    model.carried = pyo.Set(initialize=[(a, k) for a in model.links for k in served[a]])
    model.junctions = pyo.Set(initialize=list(leaving))
    add_demand_scale(model, scale)
    model.trips = pyo.Param(
        model.junctions, initialize={at: starting[at] / scale / flow_unit for at in leaving}
    )
    model.all_trips = pyo.Param(
        model.commodities,
        initialize={good.name: sum(good.trips.values()) / scale / flow_unit for good in goods},
    )
    factor = model.demand_scale
    # This upper bound never binds. It keeps flow from circling without end on links of no cost.
    most = {k: None if multiplied else 2 * trips * factor for k, trips in model.all_trips.items()}
    if multiplied:
        model.multiplier = pyo.Var(bounds=(0, None))
        factor = factor * model.multiplier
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
        trips = model.trips[node, k]
        return outflow - inflow == (trips * factor if trips else 0)

    return model


def onward(model: Any, node: str, k: str) -> Any:
    """The variable `least`, the least cost from a node to a destination, or 0 once there."""
    return model.least[node, k] if (node, k) in model.junctions else 0


def least_total(model: Any) -> Any:
    """Σ trips × least cost."""
    starting = ((at, trips) for at, trips in model.trips.items() if trips)
    return sum(model.demand_scale * trips * model.least[at] for at, trips in starting)

"""The worst loss of lanes, as a maximum over the losses and the flow LP's dual together.

The dual puts a surcharge on each link, and lets every trip take its cheapest path. It subtracts
capacity times its dual price, the variable `rent`. Lost lanes are spared that term, which gives a
product of two variables. `lost[a]` is 0 for a link that keeps its lanes, and 1 if it loses all that
it can:

    maximise    Σ trips × distance  −  Σ capacity × rent  +  Σ losable capacity × rent_saved
    subject to  Σ losable lanes × lost ≤ Q                                      (loss_limit)
                distance[i, s] ≤ distance[j, s] + price + Σ_k surcharge[a, k]   (cheapest)
                0 ≤ surcharge[a, k] ≤ the rise in price after block k
                rent[a] = Σ_k k × surcharge[a, k]
                rent_saved[a] = lost[a] × rent[a]

The two formulations differ in how they make the last line linear. Both are exact at 0 and 1.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.blocks import Scaling
from roadwright.models.parts.data import add_demand_scale, add_link_data, numbered
from roadwright.network import Network
from roadwright.network.blocks import Blocks
from roadwright.network.lanes import Lanes

FORMULATIONS = ("hull", "big-m")


def interdiction_model(
    network: Network, blocks: Blocks, units: Scaling, lanes: Lanes, loss: float, formulation: str
) -> Any:
    """The linear relaxation, with no `cheapest` constraint yet."""
    links, demand, node = network.links, network.demand, network.nodes.id
    steps = blocks.steps / units.time
    steps = np.where(steps < 1e-8, 1e-8 * (steps > 0), steps)  # rounded up: still an upper bound
    scale, least = network.provenance.demand_scale, float(lanes.least_lost.sum())
    pairs = zip(demand.origin, demand.destination, demand.trips.tolist(), strict=True)
    trips = {(node[o], node[s]): amount / scale / units.flow for o, s, amount in pairs}

    model = pyo.ConcreteModel(network.name)
    model.links = pyo.Set(initialize=links.id)
    model.nodes = pyo.Set(initialize=node)
    model.breaks = pyo.Set(initialize=range(1, len(steps) + 1))
    model.destinations = pyo.Set(initialize=[node[s] for s in np.unique(demand.destination)])
    model.pairs = pyo.Set(initialize=list(trips), dimen=2)
    add_demand_scale(model, scale)
    model.trips = pyo.Param(model.pairs, initialize=trips)
    model.loss = pyo.Param(initialize=least + lanes.loss_above_least(loss), mutable=True)
    model.least_loss = pyo.Param(initialize=least)
    add_link_data(
        model,
        model.links,
        links,
        capacity=(links.capacity - lanes.capacity * lanes.least_lost) / units.flow,
        lane_capacity=lanes.capacity / units.flow,
        losable=lanes.most_lost - lanes.least_lost,
        price=blocks.price[0] / units.time,
        big_m=(blocks.breaks * steps).sum(axis=0),  # the least that is valid
    )
    model.step = pyo.Param(model.links, model.breaks, initialize=numbered(links, steps, first=1))
    model.lost = pyo.Var(model.links, bounds=(0, 1), initialize=0)
    model.surcharge = pyo.Var(
        model.links, model.breaks, bounds=lambda m, a, k: (0, m.step[a, k]), initialize=0
    )
    model.rent = pyo.Var(model.links, bounds=(0, None))
    model.rent_saved = pyo.Var(model.links, bounds=(0, None))
    model.distance = pyo.Var(
        model.nodes, model.destinations, bounds=lambda _, i, s: (0, 0 if i == s else None)
    )

    @model.Constraint()
    def loss_limit(model: Any) -> Any:
        """At most Q lanes are lost."""
        lost = sum(model.losable[a] * model.lost[a] for a in model.links)
        return lost <= model.loss - model.least_loss

    @model.Constraint(model.links)
    def rent_is_owed(model: Any, link: str) -> Any:
        """A surcharge past k capacities is let off for k capacities' worth of trips."""
        return model.rent[link] == sum(k * model.surcharge[link, k] for k in model.breaks)

    (_add_hull if formulation == "hull" else _add_big_m)(model)

    model.total_cost = pyo.Objective(
        expr=sum(model.demand_scale * model.trips[at] * model.distance[at] for at in model.pairs)
        + sum(
            model.losable[a] * model.lane_capacity[a] * model.rent_saved[a]
            - model.capacity[a] * model.rent[a]
            for a in model.links
        ),
        sense=pyo.maximize,
    )
    return model


def prepare_for_lazy_rows(model: Any) -> None:
    """Adds bounds that the inequalities imply, and one variable for a link's whole surcharge."""
    model.total_surcharge = pyo.Var(model.links, bounds=(0, None))

    @model.Constraint(model.links)
    def surcharges_add_up(model: Any, link: str) -> Any:
        return model.total_surcharge[link] == sum(model.surcharge[link, k] for k in model.breaks)

    for link in model.links:
        model.rent_saved[link].setub(model.big_m[link])
    if hasattr(model, "states_add_up"):
        for at, step in model.step.items():
            model.surcharge_if_lost[at].setub(step)
            model.surcharge_if_kept[at].setub(step)


def definitions(model: Any) -> list[tuple[Any, Any]]:
    """The equalities that only give a name to a sum, each with the variable that it names."""
    named = [(model.rent_is_owed, model.rent)]
    if hasattr(model, "states_add_up"):
        named += [(model.states_add_up, model.surcharge), (model.saved_if_lost, model.rent_saved)]
    return [(rows[at], variable[at]) for rows, variable in named for at in rows]


def _add_big_m(model: Any) -> None:
    """The textbook's two inequalities."""

    @model.Constraint(model.links)
    def saved_at_most_rent(model: Any, link: str) -> Any:
        return model.rent_saved[link] <= model.rent[link]

    @model.Constraint(model.links)
    def saved_only_if_lost(model: Any, link: str) -> Any:
        return model.rent_saved[link] <= model.big_m[link] * model.lost[link]


def _add_hull(model: Any) -> None:
    """Each surcharge is split between the link's two states, each in proportion to its share."""
    model.surcharge_if_lost = pyo.Var(model.links, model.breaks, bounds=(0, None))
    model.surcharge_if_kept = pyo.Var(model.links, model.breaks, bounds=(0, None))

    @model.Constraint(model.links, model.breaks)
    def states_add_up(model: Any, link: str, k: int) -> Any:
        parts = model.surcharge_if_lost[link, k] + model.surcharge_if_kept[link, k]
        return model.surcharge[link, k] == parts

    @model.Constraint(model.links, model.breaks)
    def lost_share(model: Any, link: str, k: int) -> Any:
        return model.surcharge_if_lost[link, k] <= model.step[link, k] * model.lost[link]

    @model.Constraint(model.links, model.breaks)
    def kept_share(model: Any, link: str, k: int) -> Any:
        return model.surcharge_if_kept[link, k] <= model.step[link, k] * (1 - model.lost[link])

    @model.Constraint(model.links)
    def saved_if_lost(model: Any, link: str) -> Any:
        saved = sum(k * model.surcharge_if_lost[link, k] for k in model.breaks)
        return model.rent_saved[link] == saved

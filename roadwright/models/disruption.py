"""The worst loss of lanes, as a maximum over the losses and the flow LP's dual together.

The dual puts a surcharge on each link, and lets every trip take its cheapest path. It pays a rent
for each unit of capacity. A loss of lanes is rent that need not be paid, which is a product of two
variables. With `lost[a]` at 0 or 1, for a link that keeps its lanes or loses all that it can:

    maximise    Σ trips × distance  −  Σ capacity × rent  +  Σ losable capacity × rent_saved
    subject to  Σ losable lanes × lost ≤ Q                                      (loss_limit)
                distance[i, s] ≤ distance[j, s] + price + Σ_k surcharge[a, k]   (cheapest)
                0 ≤ surcharge[a, k] ≤ the rise in price after block k
                rent[a] = Σ_k k × surcharge[a, k]
                rent_saved[a] = lost[a] × rent[a]

The two formulations differ in how they make the last line linear. Both are exact at 0 and 1.
"""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from roadwright.models.blocks import Units
from roadwright.network.arrays import Floats
from roadwright.network.blocks import Blocks
from roadwright.network.model import Network

FORMULATIONS = ("hull", "big-m")


class Bypass(NamedTuple):
    """Two ways from `start` to `end`: one over `link` and the links `over`, and one `around`."""

    start: int
    end: int
    link: int
    over: tuple[int, ...]
    around: tuple[int, ...]


def disruption_model(
    network: Network,
    blocks: Blocks,
    units: Units,
    losable_lanes: Floats,
    lane_capacity: Floats,
    loss: float,
    formulation: str,
) -> Any:
    """The linear relaxation, with no `cheapest` constraint yet: `allow_link` adds those."""
    links, demand = network.links, network.demand
    steps = blocks.steps / units.time
    step = np.where(steps < 1e-8, 1e-8 * (steps > 0), steps).tolist()  # rounded up: still a ceiling

    model = pyo.ConcreteModel(f"Worst loss on {network.name}")
    model.links = pyo.Set(initialize=range(len(links)))
    model.breaks = pyo.Set(initialize=range(len(step)))
    model.destinations = pyo.Set(initialize=np.unique(demand.destination).tolist())

    model.lost = pyo.Var(model.links, bounds=(0, 1))
    model.surcharge = pyo.Var(model.links, model.breaks, bounds=lambda _, a, k: (0, step[k][a]))
    model.rent = pyo.Var(model.links, bounds=(0, None))
    model.rent_saved = pyo.Var(model.links, bounds=(0, None))
    model.distance = pyo.Var(
        range(len(network.nodes)),
        model.destinations,
        bounds=lambda _, node, destination: (0, 0 if node == destination else None),
    )
    model.cheapest = pyo.Constraint(pyo.Any)
    model.bypasses = pyo.ConstraintList()

    @model.Constraint()
    def loss_limit(model: Any) -> Any:
        """At most Q lanes are lost."""
        return sum(float(losable_lanes[a]) * model.lost[a] for a in model.links) <= loss

    @model.Constraint(model.links)
    def rent_is_owed(model: Any, link: int) -> Any:
        """A surcharge past k capacities is let off for k capacities' worth of trips."""
        return model.rent[link] == sum((k + 1) * model.surcharge[link, k] for k in model.breaks)

    (_add_hull if formulation == "hull" else _add_big_m)(model, step)

    capacity = (links.capacity / units.flow).tolist()
    losable = (losable_lanes * lane_capacity / units.flow).tolist()
    pairs = zip(demand.origin.tolist(), demand.destination.tolist(), demand.trips, strict=True)
    model.total_cost = pyo.Objective(
        expr=sum(float(trips / units.flow) * model.distance[o, s] for o, s, trips in pairs)
        + sum(losable[a] * model.rent_saved[a] - capacity[a] * model.rent[a] for a in model.links),
        sense=pyo.maximize,
    )
    return model


def allow_link(model: Any, link: int, ends: tuple[int, int], destination: int, price: float) -> Any:
    """Let trips to a destination use a link. Leaving some out only raises the optimum."""
    tail, head = ends
    cost = price + sum(model.surcharge[link, k] for k in model.breaks)
    distance = model.distance
    model.cheapest[link, destination] = (
        distance[tail, destination] <= distance[head, destination] + cost
    )
    return model.cheapest[link, destination]


def allow_bypass(model: Any, bypass: Bypass, destination: int, price: Floats) -> Any:
    """Let trips take the one way while its link is kept and the other once it is lost.

    With `lost` at 0 or 1 this follows from `cheapest`. In between it is far tighter. Hull only.
    """
    start, end, link, over, around = bypass
    kept_price, lost_price = float(price[[link, *over]].sum()), float(price[list(around)].sum())
    # Rounding a tiny difference up keeps it valid, and in the range that HiGHS accepts.
    extra = lost_price - kept_price if abs(lost_price - kept_price) > 1e-8 else 1e-8
    cost = kept_price + extra * model.lost[link]
    cost += sum(model.surcharge_if_kept[link, k] for k in model.breaks)
    cost += sum(model.surcharge[a, k] for a in sorted({*over, *around}) for k in model.breaks)
    distance = model.distance
    return model.bypasses.add(distance[start, destination] <= distance[end, destination] + cost)


def _add_big_m(model: Any, step: list[list[float]]) -> None:
    """The textbook's two inequalities, with the least M that is valid."""

    @model.Constraint(model.links)
    def saved_at_most_rent(model: Any, link: int) -> Any:
        return model.rent_saved[link] <= model.rent[link]

    @model.Constraint(model.links)
    def saved_only_if_lost(model: Any, link: int) -> Any:
        most_rent = sum((k + 1) * step[k][link] for k in model.breaks)
        return model.rent_saved[link] <= most_rent * model.lost[link]


def _add_hull(model: Any, step: list[list[float]]) -> None:
    """Each surcharge is split between the link's two states, each in proportion to its share."""
    model.surcharge_if_lost = pyo.Var(model.links, model.breaks, bounds=(0, None))
    model.surcharge_if_kept = pyo.Var(model.links, model.breaks, bounds=(0, None))

    @model.Constraint(model.links, model.breaks)
    def states_add_up(model: Any, link: int, k: int) -> Any:
        parts = model.surcharge_if_lost[link, k] + model.surcharge_if_kept[link, k]
        return model.surcharge[link, k] == parts

    @model.Constraint(model.links, model.breaks)
    def lost_share(model: Any, link: int, k: int) -> Any:
        return model.surcharge_if_lost[link, k] <= step[k][link] * model.lost[link]

    @model.Constraint(model.links, model.breaks)
    def kept_share(model: Any, link: int, k: int) -> Any:
        return model.surcharge_if_kept[link, k] <= step[k][link] * (1 - model.lost[link])

    @model.Constraint(model.links)
    def saved_if_lost(model: Any, link: int) -> Any:
        saved = sum((k + 1) * model.surcharge_if_lost[link, k] for k in model.breaks)
        return model.rent_saved[link] == saved

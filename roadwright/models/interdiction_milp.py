"""The worst loss of lanes as one MILP, which any solver can take.

In some worst case every link keeps its lanes or loses all that it can, but for one partial link,
which loses what is left of Q. This adds that link to the interdiction model. Its term is

    (Q − Σ losable lanes × lost) × lane_rent,

where `lane_rent` is the dual price of one lane on it. `lane_rent_if_lost` stands for each product.
"""

from typing import Any

import pyomo.environ as pyo

from roadwright.models.blocks import NATURAL
from roadwright.models.interdiction import interdiction_model
from roadwright.network import Routing
from roadwright.network.blocks import Blocks
from roadwright.network.commodities import commodities, usable_links
from roadwright.network.indexing import by_link, link_ends
from roadwright.network.lanes import Lanes


def worst_loss_model(
    network: Routing, blocks: Blocks, lanes: Lanes, loss: float, formulation: str
) -> Any:
    model = interdiction_model(network, blocks, NATURAL, lanes, loss, formulation)
    model.lost.domain = pyo.Binary
    tail, head = link_ends(network)
    goods = commodities(network)
    model.usable = pyo.Set(
        initialize=[
            (link, good.name)
            for good, flags in zip(goods, usable_links(network, goods), strict=True)
            for link, usable in by_link(network.links, flags).items()
            if usable
        ]
    )

    @model.Constraint(model.usable)
    def cheapest(model: Any, link: str, s: str) -> Any:
        """A node is no further from a destination than by way of any link."""
        cost = model.price[link] + sum(model.surcharge[link, k] for k in model.breaks)
        return model.distance[tail[link], s] <= model.distance[head[link], s] + cost

    _add_partial_link(model, by_link(network.links, lanes.least_lost))
    return model


def _add_partial_link(model: Any, least: dict[str, float]) -> None:
    losable, lane, limit = model.losable, model.lane_capacity, model.loss - model.least_loss
    lane_big_m = {link: lane[link] * model.big_m[link] for link in model.links}
    big = max(lane_big_m[link] * (losable[link] > 0) for link in model.links)
    model.lane_big_m = pyo.Param(initialize=big)
    model.partial = pyo.Var(model.links, domain=pyo.Binary, initialize=0)
    model.part_lost = pyo.Var(model.links, bounds=(0, None), initialize=0)
    model.partial_rent = pyo.Var(model.links, bounds=(0, None))
    model.lane_rent = pyo.Var(bounds=(0, big))
    model.lane_rent_if_lost = pyo.Var(model.links, bounds=(0, None))
    model.part_saved = pyo.Var(bounds=(0, None))
    model.lanes_lost = pyo.Expression(
        model.links, rule=lambda m, a: least[a] + losable[a] * m.lost[a] + m.part_lost[a]
    )
    spent, partials = model.loss_limit.body + sum(model.part_lost[:]), sum(model.partial[:])
    model.loss_limit.set_value(spent <= limit)
    model.one_partial = pyo.Constraint(expr=partials <= 1)
    model.partial_takes_the_rest = pyo.Constraint(expr=spent >= limit * partials)
    model.total_cost.set_value(model.total_cost.expr + model.part_saved)

    @model.Constraint(model.links)
    def lost_or_partial(model: Any, link: str) -> Any:
        return model.lost[link] + model.partial[link] <= 1

    @model.Constraint(model.links)
    def part_only_if_partial(model: Any, link: str) -> Any:
        return model.part_lost[link] <= losable[link] * model.partial[link]

    @model.Constraint(model.links)
    def partial_rent_unsaved(model: Any, link: str) -> Any:
        return model.partial_rent[link] <= model.rent[link] - model.rent_saved[link]

    @model.Constraint(model.links)
    def rent_only_if_partial(model: Any, link: str) -> Any:
        return model.partial_rent[link] <= model.big_m[link] * model.partial[link]

    @model.Constraint()
    def rent_of_a_lane(model: Any) -> Any:
        return model.lane_rent == sum(lane[a] * model.partial_rent[a] for a in model.links)

    @model.Constraint(model.links)
    def paired_if_lost(model: Any, link: str) -> Any:
        return model.lane_rent_if_lost[link] >= model.lane_rent - big * (1 - model.lost[link])

    @model.Constraint()
    def part_saved_exactly(model: Any) -> Any:
        """What is left of Q, times the dual price of a lane."""
        taken = sum(losable[a] * model.lane_rent_if_lost[a] for a in model.links)
        return model.part_saved <= limit * model.lane_rent - taken

    # The last two follow from the rest at 0 and 1. They keep the relaxation tight in between.
    @model.Constraint()
    def part_saved_by_rent(model: Any) -> Any:
        whole = sum(losable[a] * lane[a] * model.partial_rent[a] for a in model.links)
        return model.part_saved <= whole

    @model.Constraint()
    def part_saved_by_lanes(model: Any) -> Any:
        return model.part_saved <= sum(lane_big_m[a] * model.part_lost[a] for a in model.links)

"""The CNDP as a mathematical program with equilibrium constraints (MPEC), by destination.

    minimise    Σ flow × (cost − fixed_cost) + cost_weight × Σ investment       (total_cost)
    subject to  investment[a] = expand_cost[a] × added[a] ^ expand_power[a]     (construction)
                Σ investment ≤ budget                                           (within_budget)
                vc[a] × (capacity[a] + added[a]) = flow[a]                      (volume_to_capacity)
                cost[a] = c_a at that V/C                                       (delay)
                reduced_cost[a, s] = cost[a] + least[j, s] − least[i, s] ≥ 0    (no_shortcut)
                flow_of[a, s] × reduced_cost[a, s] ≤ slack                      (complementarity)
                the constraints of the routing model

With no slack these are Wardrop's conditions, and no point meets a constraint qualification. So the
slack is lowered in steps (Scholtes). The program is not convex: its optimum is a local one.
"""

import itertools
import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.blocks import Scaling
from roadwright.models.parts.data import add_link_data
from roadwright.models.parts.delay import add_vdf, link_cost, preload
from roadwright.models.parts.routing import onward, routing_model
from roadwright.models.parts.scenarios import over_scenarios
from roadwright.network import Routing, cost_vdf
from roadwright.network.commodities import commodities, usable_links
from roadwright.network.expansion import Expansion
from roadwright.network.indexing import link_ends


def copied_candidates(network: Routing, expansion: Expansion) -> Expansion:
    usable = np.any(usable_links(network, commodities(network)), axis=0)
    return expansion.in_scenarios(network, usable)


def _tie_copies(model: Any, network: Routing, expansion: Expansion) -> None:
    """Each scenario has its own copy of a link, and all copies are widened alike."""
    ids, ties = network.links.id, {}
    factors = network.capacity_factor[:, expansion.link].T.tolist()
    for copies, factor in zip(network.copies(expansion.link).T.tolist(), factors, strict=True):
        own = [
            (ids[a], f) for a, f in zip(copies, factor, strict=True) if ids[a] in model.candidates
        ]
        for (a, f), (b, g) in itertools.pairwise(own):
            ties[b] = model.added[b] == g / f * model.added[a]
    if ties:
        model.copies = pyo.Set(initialize=list(ties))
        model.one_design = pyo.Constraint(model.copies, rule=lambda _, link: ties[link])


def widening_model(network: Routing, expansion: Expansion, budget: float, weight: float) -> Any:
    """What the MPEC and the MILP share: the design, the routing and the drivers' least costs."""
    expansion, source = copied_candidates(network, expansion), expansion
    links, (tail, head) = network.links, link_ends(network)
    model = routing_model(network, commodities(network), 1.0)
    candidates = (links.id[link] for link in expansion.link)
    model.candidates = pyo.Set(initialize=[link for link in candidates if link in model.links])
    add_vdf(model, links, cost_vdf(network))
    add_link_data(model, model.links, links, fixed_cost=network.fixed_cost)
    terms = {"cost": expansion.price, "power": expansion.power, "max": expansion.most}
    columns = {f"expand_{name}": expansion.by_link(own, len(links)) for name, own in terms.items()}
    add_link_data(model, model.candidates, links, **columns)
    everything = source.investment(source.most)
    model.budget = pyo.Param(initialize=everything if math.isinf(budget) else budget, mutable=True)
    model.cost_weight = pyo.Param(initialize=weight, mutable=True)

    model.added = pyo.Var(model.candidates, bounds=lambda m, a: (0, m.expand_max[a]), initialize=0)
    model.investment = pyo.Var(model.candidates, bounds=(0, None), initialize=0)
    model.cost = pyo.Var(model.links)
    model.least = pyo.Var(model.junctions, bounds=(0, None), initialize=0)
    model.reduced_cost = pyo.Var(model.carried, bounds=(0, None))

    _tie_copies(model, network, source)

    @model.Constraint()
    def within_budget(model: Any) -> Any:
        spent = sum(model.investment.values())
        return spent <= model.budget if len(model.candidates) else pyo.Constraint.Skip

    @model.Constraint(model.carried)
    def no_shortcut(model: Any, link: str, s: str) -> Any:
        """What the way by this link costs above the least, which is never below 0."""
        by_link = model.cost[link] + onward(model, head[link], s)
        return model.reduced_cost[link, s] == by_link - model.least[tail[link], s]

    return model


def mpec_model(
    network: Routing, expansion: Expansion, budget: float, weight: float, typical: Scaling
) -> Any:
    """It starts from a `typical` link's flow and cost, whose product is the unit of its slack."""
    model = widening_model(network, expansion, budget, weight)
    model.typical_cost = pyo.Param(initialize=typical.cost)
    model.slack = pyo.Param(initialize=1e-8, mutable=True)
    model.vc = pyo.Var(model.links, bounds=(0, None), initialize=0.5)
    model.flow[:], model.cost[:], model.reduced_cost[:, :] = typical.flow, *[typical.time] * 2

    @model.Constraint(model.candidates)
    def construction(model: Any, link: str) -> Any:
        """A concave cost has no finite slope at 0, so it is written the other way round."""
        price, power = model.expand_cost[link], model.expand_power[link]
        if power >= 1 or not price:
            return model.investment[link] == price * model.added[link] ** max(power, 1)
        return price * (model.investment[link] / price) ** (1 / power) == price * model.added[link]

    @model.Constraint(model.links)
    def volume_to_capacity(model: Any, link: str) -> Any:
        added = model.added[link] if link in model.candidates else 0
        return model.vc[link] * (model.capacity[link] + added) == model.flow[link] + preload(
            model, link
        )

    @model.Constraint(model.links)
    def delay(model: Any, link: str) -> Any:
        """The link's VDF."""
        added = model.added[link] if link in model.candidates else 0
        return model.cost[link] == link_cost(model, link, model.vc[link], added)

    @model.Constraint(model.carried)
    def complementarity(model: Any, link: str, s: str) -> Any:
        """Trips use a link only if it lies on a shortest path."""
        excess = model.flow_of[link, s] * model.reduced_cost[link, s]
        return excess <= model.typical_cost * model.slack

    times = {a: model.flow[a] * (model.cost[a] - model.fixed_cost[a]) for a in model.links}
    time = over_scenarios(model, network, times)
    model.total_cost = pyo.Objective(expr=time + model.cost_weight * sum(model.investment.values()))
    return model

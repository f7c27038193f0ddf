"""One objective over all scenarios: their weighted sum, or the worst of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.network import Routing
from roadwright.network.indexing import by_link

WORST = ("worst_time", "at_most_worst")  # its components, in the units of a total time


def over_scenarios(model: Any, routing: Routing, terms: Mapping[str, Any]) -> Any:
    """From each link's total time."""
    if routing.weight.tolist() == [1.0] or (scenarios := routing.source.scenarios) is None:
        return sum(terms.values())
    name = by_link(routing.links, routing.by_link(np.array(scenarios.name, object)))
    model.scenarios = pyo.Set(initialize=scenarios.name)

    def total(scenario: str) -> Any:
        return sum(term for link, term in terms.items() if name[link] == scenario)

    if not routing.for_worst:
        weights = dict(zip(scenarios.name, scenarios.weight.tolist(), strict=True))
        model.scenario_weight = pyo.Param(model.scenarios, initialize=weights)
        return sum(model.scenario_weight[w] * total(w) for w in model.scenarios)
    model.worst_time = pyo.Var(bounds=(0, None))

    @model.Constraint(model.scenarios)
    def at_most_worst(model: Any, scenario: str) -> Any:
        return total(scenario) <= model.worst_time

    return model.worst_time

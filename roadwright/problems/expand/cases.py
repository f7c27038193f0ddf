"""From the keywords `budget` and `cost_weight` to the problems that they ask for."""

import math
from dataclasses import replace
from typing import Any

from roadwright.errors import InputError
from roadwright.network import Network, amount
from roadwright.network.expansion import find_expansion
from roadwright.network.settings import budget_amount
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.problems.expand.reliability.curves import Curve
from roadwright.problems.expand.reliability.problem import ReliabilityProblem
from roadwright.problems.sweep import listed
from roadwright.wording import percent


def capacity_problems(
    network: Network, budget: Any, cost_weight: Any, rating: Curve | None, roads_only: bool
) -> list[CapacityProblem]:
    """One problem for each budget, or else for each weight."""
    expansion = find_expansion(network, for_time=rating is None, roads_only=roads_only)
    if budget is None:
        weights = listed("cost_weight", 1.0 if cost_weight is None else cost_weight)
        cases = [(amount("cost_weight", weight), math.inf) for weight in weights]
    elif cost_weight is None:
        full_cost = expansion.doubling_cost
        cases = [(0.0, budget_amount(given, full_cost)) for given in listed("budget", budget)]
        if "%" in str(budget) and expansion.connector_cost:
            note = (
                f"Centroid connectors, which are no roads, make up "
                f"{percent(expansion.connector_cost / full_cost)} of the cost that a budget in "
                "percent is a share of. To leave them out, pass --roads-only."
            )
            expansion = replace(expansion, defaults=(*expansion.defaults, note))
    else:
        raise InputError(
            "--budget and --cost-weight are two forms of the problem: a hard limit on the "
            "investment, or a price on it. Give one of them."
        )
    routing = network._routing
    if rating is None:
        return [CapacityProblem(routing, expansion, *case) for case in cases]
    if routing.for_worst and len(routing.weight) > 1:
        raise InputError(
            "--risk worst is for travel time. Reliability is a chance over all trips, in which "
            "each scenario counts by its weight: leave --risk out, or choose one with --only."
        )
    return [ReliabilityProblem(routing, expansion, *case, curve=rating) for case in cases]

"""The constraint of a budget."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo


def add_budget(model: Any, budget: float, purchases: Iterable[tuple[float, Any]]) -> None:
    """Σ cost × variable ≤ `budget`, which is a mutable parameter.

    Solvers' tolerances are absolute, so a tiny or a huge budget is written in its thousandths.
    """
    purchases = list(purchases)
    size = budget or max((cost for cost, _ in purchases), default=0.0)
    unit = 1.0 if 0.1 <= size <= 1e6 else size / 1000 or 1.0
    terms = [cost / unit * variable for cost, variable in purchases if cost / unit > 1e-8]
    model.budget = pyo.Param(initialize=budget, mutable=True)
    model.within_budget = pyo.Constraint(
        expr=sum(terms) <= model.budget / unit if terms else pyo.Constraint.Skip
    )

"""The constraint of a budget."""

from typing import Any

import pyomo.environ as pyo

from roadwright.network import Floats


def within(budget: float, cost: Floats, bought: Any) -> Any:
    """Σ cost × bought ≤ budget, with a cost for each entry of the variable.

    Solvers' tolerances are absolute, so a tiny or a huge budget is written in its thousandths.
    """
    size = budget or float(cost.max(initial=0.0))
    unit = 1.0 if 0.1 <= size <= 1e6 else size / 1000 or 1.0
    prices = zip((cost / unit).tolist(), bought.values(), strict=True)
    terms = [price * item for price, item in prices if price > 1e-8]
    return sum(terms) <= budget / unit if terms else pyo.Constraint.Skip

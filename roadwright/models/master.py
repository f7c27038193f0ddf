"""The master problem of Benders' method: the design whose known worst cases are the mildest.

    minimise    worst
    subject to  Σ lane cost × added ≤ budget                                    (budget)
                worst ≥ level − Σ gain × added,  for each loss met so far       (cuts)
                added whole, and within each link's limits

Every cut lies below the true worst case at every design, so the optimum is a floor.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.network.arrays import Flags, Floats


def master_model(most: Floats, cost: Floats, budget: float, floor: float) -> Any:
    """`added` counts the lanes above each link's least, so that it starts at 0."""
    model = pyo.ConcreteModel("Lanes to add")
    model.links = pyo.Set(initialize=range(len(most)))
    model.added = pyo.Var(model.links, within=pyo.Integers, bounds=lambda _, a: (0, int(most[a])))
    model.worst = pyo.Var(bounds=(floor, None))
    model.cuts = pyo.ConstraintList()

    # In thousandths of the budget, so that HiGHS's tolerance is a negligible share of it.
    shares = 1000 * cost * (most > 0) / (budget or 1.0)
    if priced := np.flatnonzero(shares > 1e-8).tolist():
        spent = sum(float(shares[a]) * model.added[a] for a in priced)
        model.budget = pyo.Constraint(expr=spent <= 1000)

    model.worst_case = pyo.Objective(expr=model.worst)
    return model


def keep_lanes(model: Any, wanted: Flags, level: float) -> None:
    """Ask instead for the most lanes on the wanted links, with the worst case at most `level`."""
    model.worst.setub(level)
    model.worst_case.deactivate()
    kept = sum(model.added[a] for a in np.flatnonzero(wanted).tolist())
    model.kept = pyo.Objective(expr=kept, sense=pyo.maximize)


def add_cut(model: Any, level: float, gain: Floats) -> Any:
    relief = sum(float(gain[a]) * model.added[a] for a in np.flatnonzero(gain).tolist())
    return model.cuts.add(model.worst >= level - relief)

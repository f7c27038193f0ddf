"""SciPy's dual annealing as the search of three studies, and in a comparison."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, dual_annealing

import roadwright as rw


def annealing(
    objective: Callable[[np.ndarray], float],
    lower: np.ndarray,
    upper: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Roadwright keeps the best design, and ends the search at its limit."""
    dual_annealing(objective, Bounds(lower, upper), seed=rng, maxiter=50)


plan = rw.expand("harker-friesz", method=annealing, evaluations=1500)
print(f"expand: {plan.objective:.2f}, and no plan is below {plan.bound:.2f}")
assert plan.bound < plan.objective < plan.total_time_before

choice = rw.select("six-streets", budget=2, method=annealing)
print(f"select: {choice.objective:,.1f}")
assert abs(choice.objective / rw.select("six-streets", budget=2).objective - 1) < 1e-6

layouts = rw.layout("five-corners", budget=7, method=annealing, evaluations=300)
print(f"layout: a Pareto front of {len(layouts.front)}")

race = rw.compare(
    "six-streets",
    study="select",
    budget=2,
    methods=["exact", "bilevel", annealing],
    runs=2,
    threads=1,
)
print(race.methods[["method", "best", "evaluations"]])

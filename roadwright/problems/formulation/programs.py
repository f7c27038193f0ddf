"""A model as one of a problem's methods: its units, its solve, and what the result tells of it."""

from collections.abc import Mapping
from typing import Any, Protocol

import pyomo.environ as pyo

from roadwright.errors import SolverError
from roadwright.solvers.choice import Solver
from roadwright.solvers.highs import Outcome
from roadwright.solvers.inspection import is_linear
from roadwright.solvers.solving import Tuning, relaxed_optimum, solve_model
from roadwright.stop import SolveCounter
from roadwright.wording import figure


class Record(Protocol):
    """What a problem's evaluator keeps for its result."""

    counter: SolveCounter
    model_figures: dict[str, Any]
    notes: list[str]


def scale(model: Any, typical: Mapping[str, float]) -> None:
    """Notes each component's typical size. Solvers' tolerances are absolute, so they need them."""
    if typical and model.component("scaling_factor") is None:
        model.scaling_factor = pyo.Suffix()
    for name, size in typical.items():
        if (component := model.component(name)) is not None:
            model.scaling_factor[component] = 1 / size


def solve_for_method(
    model: Any, solver: Solver, gap: float, tuning: Tuning, record: Record
) -> bool:
    """For an MPEC, or a MILP that approximates. Returns whether a point is left in the model."""
    counter = record.counter

    def stop(*_: object) -> object:
        counter.on_solve()
        return counter.stopped()

    counter.count()
    root = relaxed_optimum(model, solver, stop, tuning)
    outcome = solve_model(model, solver, gap, stop, tuning)
    if outcome.end in ("infeasible", "unbounded"):
        raise SolverError(
            f"The solver calls the model {outcome.end}, which today's network shows it is not. Try "
            "more segments, another --solver or another --method."
        )
    record.model_figures = model_figures(model, outcome, root)
    if outcome.objective is None:
        record.notes.append("The solver was stopped before it had a solution of the model.")
    elif is_linear(model):
        record.notes.append(approximation_note(outcome))
    return outcome.objective is not None


def model_figures(
    model: Any, outcome: Outcome, root: float | None, unit: float = 1.0
) -> dict[str, Any]:
    """What a result tells of a method's one model, whose objective is in multiples of `unit`."""
    values = {"model_objective": outcome.objective, "root_bound": root}
    figures = {key: None if value is None else value * unit for key, value in values.items()}
    return {"model_size": size_of(model), "nodes": outcome.nodes, **figures}


def size_of(model: Any) -> dict[str, int]:
    return {"variables": model.nvariables(), "constraints": model.nconstraints()}


def approximation_note(outcome: Outcome) -> str:
    reached = "optimum" if outcome.end == "optimal" else "best value so far"
    return (
        f"The model's times are piecewise linear, so its {reached}, "
        f"{figure(outcome.objective or 0)}, is an approximation and no bound. The design was "
        "scored again at true equilibrium."
    )

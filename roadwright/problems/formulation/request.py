"""One call of `solve`, and the run of the solver that it asks for."""

import statistics
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from roadwright.errors import InputError, SolverError
from roadwright.problems.formulation.changes import Changes
from roadwright.problems.result import Status, proven_gap
from roadwright.problems.run import Run
from roadwright.solvers.choice import Solver
from roadwright.solvers.highs import Outcome
from roadwright.solvers.inspection import integers_of, is_linear, objective_of
from roadwright.solvers.solving import Tuning, solve_model


@dataclass(frozen=True)
class Request:
    model: Any
    changes: Changes
    solver: Solver
    gap: float
    run: Run

    def stopped(self, *_: object) -> bool:
        self.run.report("solving")
        return self.run.stopped is not None

    def optimise(self, tuning: Tuning) -> Outcome:
        """Leaves a feasible point in the model, with its duals if it has no integers, or raises."""
        model = self.model
        model.del_component("dual")
        if not integers_of(model):
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        if self.changes.objective:
            _scale_objective(model)
        outcome = solve_model(model, self.solver, self.gap, self.stopped, tuning)
        if outcome.end == "infeasible":
            names = ", ".join(self.changes.narrowed + self.changes.widened) or "its constraints"
            raise InputError(f"The model has no solution with {names}. Loosen one of them.")
        if outcome.end == "unbounded":
            raise InputError(
                f"The objective {objective_of(model).name} has no limit in this model, or the "
                "model has no solution. Check its sense, and bound the variables in it."
            )
        if outcome.objective is None:
            raise self.cut_short()
        return outcome

    def status(self, objective: float | None, bound: float | None, outcome: Outcome) -> Status:
        if self.run.interrupted:
            return "interrupted"
        if (gap := proven_gap(objective, bound)) is not None and gap <= self.gap:
            return "optimal"
        gave_up = outcome.end == "stopped" and is_linear(self.model)
        return "limit" if self.run.stopped or gave_up else "converged"

    def cut_short(self) -> BaseException:
        if self.run.interrupted:
            return KeyboardInterrupt()
        if self.run.stopped:
            return SolverError(
                "The time was up before the solver had a solution. Raise time_limit."
            )
        return SolverError("The solver met a limit of its own before it had a solution. Raise it.")


def _scale_objective(model: Any) -> None:
    """A user's objective may be in any unit, so its middling coefficient is made 1."""
    if (factors := model.component("scaling_factor")) is None:
        factors = model.scaling_factor = pyo.Suffix()
    objective = objective_of(model)
    parts = generate_standard_repn(objective.expr, quadratic=False)
    sizes = [
        abs(coefficient) / factors.get(variable.parent_component(), 1.0)
        for coefficient, variable in zip(parts.linear_coefs, parts.linear_vars, strict=True)
    ]
    if not parts.is_linear():
        sizes = [abs(pyo.value(objective, exception=False) or 0.0)]
    factors[objective] = 1 / statistics.median([size for size in sizes if size] or [1.0])

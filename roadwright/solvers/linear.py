"""A linear Pyomo model, loaded once and then changed and solved many times.

Changes go to the solver by position, as arrays, and leave the Pyomo model as it was built: a
branch and bound cannot wait for Pyomo to look for what has changed.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from roadwright.errors import SolverError
from roadwright.network import Flags, Floats
from roadwright.solvers.arrays import as_model, dual_of, dual_value, row_duals
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.solvers.highs import Highs, Outcome, Positions
from roadwright.solvers.inspection import constraints_of, limits_of, objective_of
from roadwright.solvers.nonlinear import one_shot_solver
from roadwright.stop import check_deadline, seconds_left, seconds_to_limit


def linear_program(model: Any, solver: Solver = DEFAULT, **tuning: Any) -> "LinearProgram":
    """`tuning` holds options for HiGHS, which no other solver gets. With no model it is empty."""
    if not solver.is_highs:
        return _OnOtherSolver(model, solver)
    program = LinearProgram(model, **tuning)
    program.obey(solver)
    return program


def check_solver(solver: Solver) -> None:
    """Refuses a missing solver, or an option that HiGHS lacks, before anything is built."""
    if solver.is_highs:
        Highs().obey(solver)
    else:
        one_shot_solver(solver)


class LinearProgram(Highs):
    def __init__(self, model: Any, **options: Any) -> None:
        super().__init__(**options)
        if model is None:
            return
        variables = list(model.component_data_objects(pyo.Var))
        self._columns = {id(variable): k for k, variable in enumerate(variables)}
        integers = self.columns(v for v in variables if v.is_integer() and not v.fixed)
        self.add_variables(*limits_of(variables), integers)
        objective = objective_of(model)
        self._sign = 1.0 if objective.sense == pyo.minimize else -1.0  # HiGHS always minimises
        parts = _linear_parts(objective.expr)
        self._constant = float(parts.constant)
        self.set_costs(self.columns(parts.linear_vars), np.array(parts.linear_coefs, np.float64))
        self._load(constraints_of(model))

    def columns(self, variables: Iterable[Any]) -> Positions:
        return np.array([self._columns[id(variable)] for variable in variables], np.int32)

    def rows(self, constraints: Iterable[Any]) -> Positions:
        return np.array([self._rows[id(constraint)] for constraint in constraints], np.int32)

    def _load(self, constraints: list[Any]) -> None:
        parts = [_linear_parts(constraint.body) for constraint in constraints]
        limits = np.array(limits_of(constraints)) - [part.constant for part in parts]
        columns = self.columns(variable for part in parts for variable in part.linear_vars)
        values = [value for part in parts for value in part.linear_coefs]
        self._append(limits, [len(part.linear_vars) for part in parts], columns, values)
        self._rows = {id(row): k for k, row in enumerate(constraints)}


def _linear_parts(expression: Any) -> Any:
    check_deadline()
    if not (parts := generate_standard_repn(expression)).is_linear():
        raise SolverError("The model has a constraint or an objective that is not linear.")
    return parts


class _OnOtherSolver(LinearProgram):
    """HiGHS only holds the arrays. Each solve hands them to the other solver afresh."""

    def __init__(self, model: Any, solver: Solver) -> None:
        super().__init__(model)
        self._name, self._solver = solver.name, one_shot_solver(solver)

    def basis(self, is_at_upper: Flags) -> None:
        return None

    def solve(
        self,
        *,
        stop: Callable[[], object] | None = None,
        cutoff: float | None = None,
        gap: float = 0,
    ) -> Outcome:
        if stop is not None and stop():
            return Outcome("stopped")
        self._arrays = self.arrays()
        self._model = model = as_model(self._arrays)
        if not self._is_mip:
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        found = self._solver.solve(model, gap, seconds_to_limit() if stop else seconds_left())
        if found.end == "stopped" and not self._is_mip:  # its point need not be feasible
            return Outcome("stopped")
        self._optimum = found.objective or 0.0
        return found.transformed(lambda value: self._constant + self._sign * value)

    def values(self) -> Floats:
        return _point(self._model)

    def duals(self) -> Floats:
        """The solver's, if they prove the optimum. Otherwise it is given the dual LP to solve."""
        arrays, rows = self._arrays, self._arrays.limits.shape[1]
        if self._model.component("dual") is not None:
            duals = row_duals(self._model, rows)
            if self._prove_optimum(duals):
                return self._sign * duals
        dual = as_model(dual_of(arrays))
        if self._solver.solve(dual, None, math.inf).end == "optimal":
            at_lower, at_upper = _point(dual).reshape(2, -1)[:, :rows]
            if self._prove_optimum(duals := at_lower - at_upper):
                return np.asarray(self._sign * duals)
        raise SolverError(f"{self._name} gave no duals that prove its optimum. Try another solver.")

    def _prove_optimum(self, duals: Floats) -> bool:
        return abs(dual_value(self._arrays, duals) - self._optimum) <= 1e-6 * (
            1 + abs(self._optimum)
        )


def _point(model: Any) -> Floats:
    return np.array([variable.value or 0.0 for variable in model.x.values()], np.float64)

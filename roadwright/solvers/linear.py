"""A linear Pyomo model, loaded into HiGHS once and then changed and solved many times.

Changes go to the solver by position, as arrays, and leave the Pyomo model as it was built: a
branch and bound cannot wait for Pyomo to look for what has changed.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from roadwright.errors import SolverError
from roadwright.network.arrays import Floats
from roadwright.solvers.highs import STOPPED, Status, new_highs, run_highs
from roadwright.stop import check_deadline

Positions = np.typing.NDArray[np.int32]

# Past these, HiGHS drops a constraint or a coefficient and still reports an optimum.
LARGEST, _SMALLEST = 1e12, 2e-9


class Outcome(NamedTuple):
    """Why a solve ended, what it holds, and what it proved are separate facts."""

    end: Literal["optimal", "cut off", "stopped", "infeasible"]
    objective: float | None  # of the point that it holds
    bound: float | None  # for a MIP, the dual bound; an unfinished LP proves nothing


class Row(NamedTuple):
    """A constraint in the solver's own terms: Σ value × column ≤ limit."""

    terms: dict[int, float]
    limit: float


@dataclass
class Basis:
    state: Any
    rows: int


class LinearProgram:
    def __init__(self, model: Any, **options: Any) -> None:
        self._highs = new_highs(**options)
        variables = list(model.component_data_objects(pyo.Var))
        self._columns = {id(variable): k for k, variable in enumerate(variables)}
        self._highs.addVars(len(variables), *_limits(variables))
        integers = self.columns(variable for variable in variables if variable.is_integer())
        self._is_mip = bool(len(integers))
        self._highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        self._sign = 1.0 if objective.sense == pyo.minimize else -1.0  # HiGHS always minimises
        parts = generate_standard_repn(objective.expr)
        self._constant = float(parts.constant)
        self.set_costs(self.columns(parts.linear_vars), np.array(parts.linear_coefs, np.float64))
        self._load(list(model.component_data_objects(pyo.Constraint, active=True)))

    @property
    def size(self) -> dict[str, int]:
        return {"variables": self._highs.getNumCol(), "constraints": self._highs.getNumRow()}

    def columns(self, variables: Iterable[Any]) -> Positions:
        return np.array([self._columns[id(variable)] for variable in variables], np.int32)

    def rows(self, constraints: Iterable[Any]) -> Positions:
        return np.array([self._rows[id(constraint)] for constraint in constraints], np.int32)

    def _load(self, constraints: list[Any]) -> None:
        parts = []
        for constraint in constraints:
            check_deadline()
            parts.append(generate_standard_repn(constraint.body))
        if not all(part.is_linear() for part in parts):
            raise SolverError("The model has a constraint that is not linear.")
        lower, upper = np.array(_limits(constraints)) - [part.constant for part in parts]
        columns = self.columns(variable for part in parts for variable in part.linear_vars)
        values = [value for part in parts for value in part.linear_coefs]
        self._append(lower, upper, [len(part.linear_vars) for part in parts], columns, values)
        self._rows = {id(row): k for k, row in enumerate(constraints)}

    def add_rows(self, rows: list[Row]) -> None:
        sizes, upper = [len(row.terms) for row in rows], np.array([row.limit for row in rows])
        columns = np.array([column for row in rows for column in row.terms], np.int32)
        values = [value for row in rows for value in row.terms.values()]
        self._append(np.full(len(rows), -math.inf), upper, sizes, columns, values)

    def _append(
        self, lower: Floats, upper: Floats, sizes: list[int], columns: Positions, terms: list[float]
    ) -> None:
        values = _checked(np.array(terms, np.float64))
        if (np.abs(values[values != 0]) < _SMALLEST).any():
            raise _out_of_range()
        starts = np.cumsum([0, *sizes])[:-1].astype(np.int32)
        self._highs.addRows(len(sizes), lower, upper, len(values), starts, columns, values)

    def set_costs(self, columns: Positions, costs: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns, self._sign * _checked(costs))

    def set_bounds(self, columns: Positions, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_row_limits(self, rows: Positions, upper: Floats) -> None:
        """New right-hand sides for constraints of the form ≤."""
        for row, limit in zip(rows.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, -math.inf, limit)

    def set_coefficient(self, row: int, column: int, value: float) -> None:
        self._highs.changeCoeff(row, column, value)

    def basis(self) -> Basis:
        return Basis(self._highs.getBasis(), self._highs.getNumRow())

    def restore(self, basis: Basis) -> None:
        if added := self._highs.getNumRow() - basis.rows:
            basis.state.row_status += [highspy.HighsBasisStatus.kBasic] * added
            basis.rows += added
        self._highs.setBasis(basis.state)

    def solve(
        self,
        *,
        stop: Callable[[], object] | None = None,
        cutoff: float | None = None,
        gap: float = 0,
    ) -> Outcome:
        """Solve from the last basis, until `stop` is true or an LP cannot beat the `cutoff`."""
        highs = self._highs
        limit = math.inf if cutoff is None else self._sign * (cutoff - self._constant)
        highs.setOptionValue("objective_bound", limit)
        highs.setOptionValue("mip_rel_gap", float(gap))
        status = run_highs(highs, stop, is_mip=self._is_mip)
        if status == Status.kInfeasible:
            return Outcome("infeasible", None, None)
        info = highs.getInfo()
        value = self._constant + self._sign * info.objective_function_value
        if status == Status.kObjectiveBound:
            return Outcome("cut off", None, cutoff)
        if status not in (Status.kOptimal, *STOPPED):
            raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}.")
        end: Literal["optimal", "stopped"] = "optimal" if status == Status.kOptimal else "stopped"
        if not self._is_mip:
            return Outcome(end, value, value) if end == "optimal" else Outcome(end, None, None)
        bound = self._constant + self._sign * info.mip_dual_bound
        has_point = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return Outcome(end, value if has_point else None, bound if math.isfinite(bound) else None)

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        """The objective's derivative in each row's limit."""
        return self._sign * np.array(self._highs.getSolution().row_dual, np.float64)


def _limits(components: list[Any]) -> tuple[Floats, Floats]:
    lower, upper = [], []
    for item in components:
        check_deadline()
        low, high = item.lb, item.ub
        lower.append(-math.inf if low is None else low)
        upper.append(math.inf if high is None else high)
    return np.array(lower, np.float64), np.array(upper, np.float64)


def _checked(values: Floats) -> Floats:
    if not (np.abs(values) < LARGEST).all():
        raise _out_of_range()
    return values


def _out_of_range() -> SolverError:
    return SolverError(
        "The model's numbers span too many orders of magnitude for HiGHS to be trusted. Look for "
        "a huge or tiny time, capacity or cost, or give fewer --blocks or closer --prices."
    )

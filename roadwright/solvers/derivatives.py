"""A Pyomo model as the values and sparse derivatives that cyipopt asks for.

Pyomo's own cyipopt interface needs the ASL library, which pip does not install. Here the linear
part of each expression goes into a matrix, and each nonlinear term is differentiated symbolically.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import SumExpression, identify_variables
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pyomo.repn import generate_standard_repn
from scipy import sparse

from roadwright.network import Floats, Integers
from roadwright.stop import check_deadline


class Derivatives:
    """Row 0 is the objective, to be minimised, and the other rows are the constraints."""

    def __init__(self, model: Any) -> None:
        self.rows = list(model.component_data_objects(pyo.Constraint, active=True))
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        self.sense = 1.0 if objective.sense == pyo.minimize else -1.0
        goal = objective.expr if self.sense > 0 else -objective.expr
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        self._terms: list[tuple[int, Any]] = []  # row, nonlinear term
        self._first: list[tuple[int, int, Any]] = []  # row, column, a term's derivative
        self._second: list[tuple[int, int, int, Any]] = []  # row, two columns, second derivative
        self._nonlinear: dict[int, Any] = {}
        constants, entries = [], []
        for row, expression in enumerate([goal, *(constraint.body for constraint in self.rows)]):
            check_deadline()
            parts = generate_standard_repn(expression, quadratic=False)
            constants.append(parts.constant)
            for variable, coefficient in zip(parts.linear_vars, parts.linear_coefs, strict=True):
                entries.append((row, self._column(variable), coefficient))
            for term in _summands(parts.nonlinear_expr):
                self._add_term(row, term)
        self._constant = np.array(constants, dtype=np.float64)
        rows, columns, values = np.array(entries, dtype=np.float64).reshape(-1, 3).T
        self._linear = sparse.csr_array(
            (values, (rows.astype(int), columns.astype(int))),
            shape=(len(constants), len(self.variables)),
        )
        self._linear_gradient: Floats = self._linear[[0], :].toarray()[0]
        self._linear_jacobian = self._linear[1:, :].tocoo()

    def _column(self, variable: Any) -> int:
        if id(variable) not in self._columns:
            self._columns[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return self._columns[id(variable)]

    def _add_term(self, row: int, term: Any) -> None:
        check_deadline()
        variables = list(identify_variables(term, include_fixed=False))
        columns = [self._column(variable) for variable in variables]
        self._nonlinear.update(zip(columns, variables, strict=True))
        self._terms.append((row, term))
        for column, first in zip(columns, _gradient(term, variables), strict=True):
            self._first.append((row, column, first))
            for other, second in zip(columns, _gradient(first, variables), strict=True):
                if other <= column:  # Ipopt takes the lower triangle
                    self._second.append((row, column, other, second))

    def _move_to(self, x: Floats) -> None:
        for column, variable in self._nonlinear.items():
            variable.set_value(float(x[column]), skip_validation=True)

    def _values(self, x: Floats, *, objective: bool) -> Floats:
        self._move_to(x)
        values: Floats = self._constant + self._linear @ x
        for row, term in self._terms:
            if (row == 0) == objective:
                values[row] += _evaluate(term)
        return values

    # The names below are the ones that cyipopt calls. Ipopt adds up entries that share a place.

    def objective(self, x: Floats) -> float:
        return float(self._values(x, objective=True)[0])

    def constraints(self, x: Floats) -> Floats:
        return self._values(x, objective=False)[1:]

    def gradient(self, x: Floats) -> Floats:
        self._move_to(x)
        gradient = self._linear_gradient.copy()
        for row, column, first in self._first:
            if row == 0:
                gradient[column] += _evaluate(first)
        return gradient

    def jacobianstructure(self) -> tuple[Integers, Integers]:
        linear = self._linear_jacobian
        rows, columns = _places([(row - 1, column) for row, column, _ in self._first if row])
        return np.concatenate([linear.row, rows]), np.concatenate([linear.col, columns])

    def jacobian(self, x: Floats) -> Floats:
        self._move_to(x)
        nonlinear = [_evaluate(first) for row, _, first in self._first if row]
        return np.concatenate([self._linear_jacobian.data, nonlinear])

    def hessianstructure(self) -> tuple[Integers, Integers]:
        return _places([(column, other) for _, column, other, _ in self._second])

    def hessian(self, x: Floats, multipliers: Floats, objective_factor: float) -> Floats:
        self._move_to(x)
        weight = [objective_factor, *multipliers]
        return np.array([weight[row] * _evaluate(second) for row, _, _, second in self._second])


def _summands(expression: Any) -> Iterator[Any]:
    """A sum's terms. Taken one by one, they give a sparse Hessian."""
    if isinstance(expression, SumExpression):
        for term in expression.args:
            yield from _summands(term)
    elif expression is not None:
        yield expression


def _gradient(expression: Any, variables: list[Any]) -> list[Any]:
    if isinstance(expression, int | float):
        return [0.0] * len(variables)
    return list(differentiate(expression, wrt_list=variables, mode=Modes.reverse_symbolic))


def _evaluate(expression: Any) -> float:
    """NaN outside the expression's domain, which tells Ipopt to take a shorter step."""
    try:
        return float(expression() if callable(expression) else expression)
    except (ArithmeticError, TypeError, ValueError):
        return np.nan


def _places(entries: list[tuple[int, int]]) -> tuple[Integers, Integers]:
    rows, columns = np.array(entries, dtype=np.int64).reshape(-1, 2).T
    return rows, columns

"""A Pyomo model as the values and sparse derivatives that cyipopt asks for.

Pyomo's own cyipopt interface needs the ASL library, which pip does not install. Here the linear
part of each expression goes into a matrix, and the nonlinear terms are grouped by their form.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import SumExpression
from pyomo.repn import generate_standard_repn

from roadwright.network import Flags, Floats, Integers
from roadwright.solvers.inspection import constraints_of, objective_of
from roadwright.solvers.terms import Form, as_term, derivatives, evaluate
from roadwright.stop import check_deadline


class _Numbers:
    """An array whose entries may depend on mutable parameters."""

    def __init__(self, entries: list[Any]) -> None:
        self._mutable = [(k, e) for k, e in enumerate(entries) if not isinstance(e, int | float)]
        self.values: Floats = np.array([pyo.value(entry) for entry in entries], np.float64)

    def refresh(self) -> None:
        for place, entry in self._mutable:
            self.values[place] = entry()


class _Group:
    """Terms of one form. Each member is a row, the columns of its variables, and its constants."""

    def __init__(self, form: Form, members: list[tuple[int, list[int], list[Any]]]) -> None:
        rows, columns, constants = zip(*members, strict=True)
        self.form, self.rows, self.columns = form, np.array(rows), np.array(columns).T
        self.numbers = _Numbers([entry for own in constants for entry in own])
        self._constants = self.numbers.values.reshape(len(rows), -1).T
        self.first, self.second = derivatives(form, len(self.columns), len(self._constants))

    def at(self, x: Floats, forms: Iterable[Form]) -> list[Floats]:
        """NaN outside a form's domain, which tells Ipopt to take a shorter step."""
        variables, zeros = x[self.columns], np.zeros(len(self.rows))
        with np.errstate(all="ignore"):
            return [zeros + evaluate(form, variables, self._constants) for form in forms]


class Derivatives:
    """Row 0 is the objective, to be minimised, and the other rows are the constraints."""

    def __init__(self, model: Any) -> None:
        self.rows, objective = constraints_of(model), objective_of(model)
        self.sense = 1.0 if objective.sense == pyo.minimize else -1.0
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        constants, places, factors, members = [], [], [], defaultdict(list)
        bodies = [self.sense * objective.expr, *(constraint.body for constraint in self.rows)]
        for row, expression in enumerate(bodies):
            check_deadline()
            parts = generate_standard_repn(expression, quadratic=False, compute_values=False)
            constants.append(parts.constant)
            places += [(row, self._column(variable)) for variable in parts.linear_vars]
            factors += parts.linear_coefs
            for form, variables, numbers in map(as_term, _summands(parts.nonlinear_expr)):
                if variables:
                    members[form].append((row, list(map(self._column, variables)), numbers))
                else:
                    constants[-1] = constants[-1] + numbers[0]
        self._constants, self._factors = _Numbers(constants), _Numbers(factors)
        self._groups = [_Group(*group) for group in members.items()]
        self._linear = np.array(places, np.int64).reshape(-1, 2).T
        own = [(group.rows, columns) for group in self._groups for columns in group.columns]
        self._slope_rows, self._slope_columns = np.hstack([self._linear, *own])
        self._of_objective = self._slope_rows == 0
        self.refresh()

    def _column(self, variable: Any) -> int:
        if id(variable) not in self._columns:
            self._columns[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return self._columns[id(variable)]

    def refresh(self) -> None:
        """Reads the mutable parameters again."""
        for numbers in (self._constants, self._factors, *(g.numbers for g in self._groups)):
            numbers.refresh()
        self._values_at = self._slopes_at = b"none"

    def rows_with(self, variables: Flags) -> Flags:
        """The constraints in which any of these appear."""
        rows = self._slope_rows[variables[self._slope_columns]]
        return np.bincount(rows, minlength=len(self.rows) + 1)[1:] > 0

    def _values(self, x: Floats) -> Floats:
        """Ipopt asks for the objective and the constraints at the same point, one after another."""
        if (point := x.tobytes()) != self._values_at:
            (rows, columns), size = self._linear, len(self.rows) + 1
            values: Floats = self._constants.values + np.bincount(
                rows, self._factors.values * x[columns], size
            )
            for group in self._groups:
                values += np.bincount(group.rows, group.at(x, [group.form])[0], size)
            self._values_at, self._last_values = point, values
        return self._last_values

    def _slopes(self, x: Floats) -> Floats:
        if (point := x.tobytes()) != self._slopes_at:
            slopes = [each for group in self._groups for each in group.at(x, group.first)]
            self._slopes_at = point
            self._last_slopes: Floats = np.concatenate([self._factors.values, *slopes])
        return self._last_slopes

    # The names below are the ones that cyipopt calls. Ipopt adds up entries that share a place.

    def objective(self, x: Floats) -> float:
        return float(self._values(x)[0])

    def constraints(self, x: Floats) -> Floats:
        return self._values(x)[1:]

    def gradient(self, x: Floats) -> Floats:
        own = self._of_objective
        return np.bincount(self._slope_columns[own], self._slopes(x)[own], len(x)).astype(
            np.float64
        )

    def jacobianstructure(self) -> tuple[Integers, Integers]:
        others = ~self._of_objective
        return self._slope_rows[others] - 1, self._slope_columns[others]

    def jacobian(self, x: Floats) -> Floats:
        slopes: Floats = self._slopes(x)[~self._of_objective]
        return slopes

    def hessianstructure(self) -> tuple[Integers, Integers]:
        """The lower triangle."""
        pairs = [group.columns[list(pair)] for group in self._groups for pair in group.second]
        places = np.hstack([np.empty((2, 0), np.int64), *pairs])
        return places.max(axis=0), places.min(axis=0)

    def hessian(self, x: Floats, multipliers: Floats, objective_factor: float) -> Floats:
        weight = np.concatenate([[objective_factor], multipliers])
        parts = [weight[g.rows] * each for g in self._groups for each in g.at(x, g.second.values())]
        return np.concatenate([np.empty(0), *parts])


def _summands(expression: Any) -> Iterator[Any]:
    """A sum's terms. Taken one by one, they give a sparse Hessian."""
    if isinstance(expression, SumExpression):
        for term in expression.args:
            yield from _summands(term)
    elif expression is not None:
        check_deadline()
        yield expression

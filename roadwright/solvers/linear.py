"""A linear Pyomo model, loaded into HiGHS once and then changed and solved many times.

Changes go to the solver by position, as arrays, and leave the Pyomo model as it was built: a
branch and bound cannot wait for Pyomo to look for what has changed.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from roadwright.errors import SolverError
from roadwright.network import Floats
from roadwright.solvers.highs import Highs, Positions
from roadwright.stop import check_deadline


class LinearProgram(Highs):
    def __init__(self, model: Any, **options: Any) -> None:
        super().__init__(**options)
        variables = list(model.component_data_objects(pyo.Var))
        self._columns = {id(variable): k for k, variable in enumerate(variables)}
        integers = self.columns(variable for variable in variables if variable.is_integer())
        self.add_variables(*limits_of(variables), integers)
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        self._sign = 1.0 if objective.sense == pyo.minimize else -1.0  # HiGHS always minimises
        parts = generate_standard_repn(objective.expr)
        self._constant = float(parts.constant)
        self.set_costs(self.columns(parts.linear_vars), np.array(parts.linear_coefs, np.float64))
        self._load(list(model.component_data_objects(pyo.Constraint, active=True)))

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
        lower, upper = np.array(limits_of(constraints)) - [part.constant for part in parts]
        columns = self.columns(variable for part in parts for variable in part.linear_vars)
        values = [value for part in parts for value in part.linear_coefs]
        self._append(lower, upper, [len(part.linear_vars) for part in parts], columns, values)
        self._rows = {id(row): k for k, row in enumerate(constraints)}


def limits_of(components: list[Any]) -> tuple[Floats, Floats]:
    lower, upper = [], []
    for item in components:
        check_deadline()
        low, high = item.lb, item.ub
        lower.append(-math.inf if low is None else low)
        upper.append(math.inf if high is None else high)
    return np.array(lower, np.float64), np.array(upper, np.float64)

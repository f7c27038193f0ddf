"""What kind of model this is, and whether a point meets it."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from roadwright.errors import InputError, SolverError
from roadwright.network import Floats
from roadwright.stop import check_deadline

_TOLERANCE = 1e-5  # of a point's violations, relative to the terms of a constraint
_PLAIN = (pyo.Block, pyo.Constraint, pyo.Expression, pyo.Objective, pyo.Param, pyo.RangeSet)
_PLAIN += (pyo.Set, pyo.SetOf, pyo.Suffix, pyo.Var)  # type: ignore[assignment]


def constraints_of(model: Any) -> list[Any]:
    return list(model.component_data_objects(pyo.Constraint, active=True))


def objective_of(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(
            f"The model has {len(objectives)} active objectives. Leave it one, and deactivate() "
            "any other."
        )
    return objectives[0]


def integers_of(model: Any) -> list[Any]:
    return [v for v in model.component_data_objects(pyo.Var) if v.is_integer() and not v.fixed]


def has_linear_constraints(model: Any) -> bool:
    return all(row.body.polynomial_degree() in (0, 1) for row in constraints_of(model))


def is_linear(model: Any) -> bool:
    return objective_of(model).polynomial_degree() in (0, 1) and has_linear_constraints(model)


def special_parts(model: Any) -> list[str]:
    """The names of what is no algebra, such as an SOS constraint or a disjunction."""
    parts = model.component_objects(active=True)
    return [part.name for part in parts if part.ctype not in _PLAIN]


def relax(model: Any) -> None:
    """Lets each integer variable take any value within its bounds."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer():
            low, high = variable.lower, variable.upper
            variable.domain = pyo.Reals
            variable.bounds = low, high


def check_point(model: Any) -> None:
    """A solver may call a point optimal that is not even feasible."""
    for variable in integers_of(model):
        if variable.value is not None and abs(variable.value - round(variable.value)) > _TOLERANCE:
            raise SolverError(f"The solver left {variable.name} fractional. Use a MIP solver.")
    for row in constraints_of(model):
        if (broken := -min(row.lslack(), row.uslack())) > _TOLERANCE:
            parts = generate_standard_repn(row.body, quadratic=False)
            terms = zip(parts.linear_coefs, parts.linear_vars, strict=True)
            if broken > _TOLERANCE * sum(abs(c) * (1 + abs(v.value)) for c, v in terms):
                raise SolverError(
                    f"The solver's point breaks {row.name} by {broken:.3g}. The constraints may "
                    "have no solution."
                )


def limits_of(components: list[Any]) -> tuple[Floats, Floats]:
    """Of variables or constraints."""
    lower, upper = [], []
    for item in components:
        check_deadline()
        low, high = item.lb, item.ub
        lower.append(-math.inf if low is None else low)
        upper.append(math.inf if high is None else high)
    return np.array(lower, np.float64), np.array(upper, np.float64)

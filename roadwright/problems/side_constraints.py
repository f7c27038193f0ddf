"""What a user has done to a model since it was built."""

from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables

from roadwright.errors import InputError


class Changes(NamedTuple):
    names: list[str]  # of the constraints added, and the variables fixed or narrowed
    variables: set[str]  # the families of the model's own variables that those restrict


class Snapshot:
    """It is kept on the model, so that a clone's refers to the clone's components."""

    def __init__(self, model: Any) -> None:
        rules = model.component_data_objects((pyo.Constraint, pyo.Objective), active=True)
        self._rules = [(rule, rule.expr, getattr(rule, "sense", None)) for rule in rules]
        variables = model.component_data_objects(pyo.Var)
        self._variables = [(v, range_of(v), v.is_integer()) for v in variables]

    def changes(self, model: Any) -> Changes:
        """A model may be narrowed in any way. Once widened, its optimum answers nothing."""
        active = {
            id(rule): rule
            for rule in model.component_data_objects((pyo.Constraint, pyo.Objective), active=True)
        }
        for rule, expression, sense in self._rules:
            kept = active.pop(id(rule), None) is not None
            if not kept or rule.expr is not expression or getattr(rule, "sense", None) != sense:
                raise _widened(f"{rule.name} was changed or switched off")
        restricted, names = [], []
        for variable, (low, high), integer in self._variables:
            now = range_of(variable)
            if now[0] < low or now[1] > high or integer > variable.is_integer():
                raise _widened(f"{variable.name} may take values that it could not")
            if now != (low, high) or integer < variable.is_integer():
                restricted.append(variable)
                names.append(variable.name)
        for rule in active.values():
            if rule.ctype is pyo.Objective:
                raise _widened(f"{rule.name} is a second objective")
            restricted += identify_variables(rule.body)
            names.append(rule.parent_component().name)
        own = {id(variable) for variable, _, _ in self._variables}
        families = {v.parent_component().name for v in restricted if id(v) in own}
        return Changes(list(dict.fromkeys(names)), families)


def range_of(variable: Any) -> tuple[float, float]:
    low, high = (variable.value,) * 2 if variable.fixed else variable.bounds
    return -float("inf") if low is None else low, float("inf") if high is None else high


def _widened(what: str) -> InputError:
    return InputError(
        f"{what}, so the model's optimum no longer answers its question. Only add constraints, fix "
        "variables and narrow bounds, or solve this model with Pyomo itself."
    )

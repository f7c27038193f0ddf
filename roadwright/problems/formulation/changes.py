"""What a user has done to a model since it was built."""

import math
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables

from roadwright.solvers.inspection import constraints_of, objective_of

DATA = ("budget", "loss", "demand_scale", "cost_weight")  # the parameters that may be swept
_STEERED = ("slack",)  # which a solve sets


class Changes(NamedTuple):
    narrowed: list[str]  # the constraints added, and the variables fixed or narrowed
    variables: set[str]  # the families of the model's own variables that those restrict
    widened: list[str]  # the constraints, variables and parameters that were altered otherwise
    objective: str | None  # its name, unless it is the model's own

    @property
    def is_another_problem(self) -> bool:
        """Whether the optimum says nothing of the question that the model was built for."""
        return bool(self.widened or self.objective)

    @property
    def altered(self) -> set[str]:
        """The components that are no longer as they were built."""
        bounded = {name.partition("[")[0] for name in self.narrowed} & self.variables
        return {*self.widened, *bounded, self.objective or ""}


class Snapshot:
    """It is kept on the model, so that a clone's refers to the clone's components."""

    def __init__(self, model: Any) -> None:
        objective = objective_of(model)
        self._objective = objective, objective.expr, objective.sense
        self._rows = [(row, row.expr) for row in constraints_of(model)]
        variables = model.component_data_objects(pyo.Var)
        self._variables = [(v, v.lower, v.upper, v.is_integer()) for v in variables]
        self.data = data_of(model)
        self.tables = {
            table.name: dict(table.extract_values())
            for table in model.component_objects(pyo.Param)
            if table.mutable and table.name not in DATA + _STEERED
        }

    def edited_tables(self, model: Any) -> list[str]:
        return [
            name
            for name, values in self.tables.items()
            if (table := model.component(name)) is None or dict(table.extract_values()) != values
        ]

    def changes(self, model: Any) -> Changes:
        active = {id(row): row for row in constraints_of(model)}
        widened, restricted, narrowed = self.edited_tables(model), [], []
        for row, expression in self._rows:
            if active.pop(id(row), None) is None or row.expr is not expression:
                widened.append(getattr(row.parent_component(), "name", "a deleted constraint"))
        for variable, lower, upper, integer in self._variables:
            (low, high), now = _limits(lower, upper), range_of(variable)
            relaxed = integer and not variable.is_integer() and not variable.fixed
            if now[0] < low or now[1] > high or relaxed:
                widened.append(variable.parent_component().name)
            if now[0] > low or now[1] < high or integer < variable.is_integer():
                restricted.append(variable)
                narrowed.append(variable.name)
        for row in active.values():
            restricted += identify_variables(row.body)
            narrowed.append(row.parent_component().name)
        own = {id(variable) for variable, *_ in self._variables}
        families = {v.parent_component().name for v in restricted if id(v) in own}
        goal = next(model.component_data_objects(pyo.Objective, active=True), self._objective[0])
        first, expression, sense = self._objective
        same = goal is first and goal.expr is expression and goal.sense == sense
        narrowed, widened = list(dict.fromkeys(narrowed)), list(dict.fromkeys(widened))
        return Changes(narrowed, families, widened, None if same else goal.name)


def data_of(model: Any) -> dict[str, Any]:
    return {name: model.component(name).value for name in DATA if hasattr(model, name)}


def range_of(variable: Any) -> tuple[float, float]:
    return _limits(*((variable.value,) * 2 if variable.fixed else variable.bounds))


def _limits(lower: Any, upper: Any) -> tuple[float, float]:
    """Either may be an expression in the data."""
    low = -math.inf if lower is None else pyo.value(lower)
    return low, math.inf if upper is None else pyo.value(upper)

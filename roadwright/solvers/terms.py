"""Nonlinear terms of one form, which are differentiated once and evaluated together in NumPy.

A model has thousands of terms such as `rise × (flow / capacity) ** 5`, and only a few forms.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core import expr
from pyomo.core.expr.calculus.derivatives import Modes, differentiate

from roadwright.errors import SolverError

# An operator's name and its operands. The leaves are ("variable", k), ("constant", k) and numbers.
Form = tuple[Any, ...] | float
_OPERATORS = {
    expr.SumExpression: "add",
    expr.ProductExpression: "mul",
    expr.DivisionExpression: "truediv",
    expr.PowExpression: "pow",
    expr.NegationExpression: "neg",
}


class Term(NamedTuple):
    form: Form
    variables: list[Any]
    constants: list[Any]  # numbers, or expressions in mutable parameters and fixed variables


def as_term(expression: Any) -> Term:
    variables: dict[int, tuple[int, Any]] = {}
    constants: list[Any] = []

    def leaf(node: Any) -> Form | None:
        if pyo.is_fixed(node):
            constants.append(node)
            return "constant", len(constants) - 1
        if node.is_variable_type():
            return "variable", variables.setdefault(id(node), (len(variables), node))[0]
        return None

    return Term(_form(expression, leaf), [v for _, v in variables.values()], constants)


def _form(node: Any, leaf: Callable[[Any], Form | None]) -> Form:
    if (found := leaf(node)) is not None:
        return found
    if node.is_named_expression_type():
        return _form(node.expr, leaf)
    if isinstance(node, expr.PowExpression) and isinstance(node.args[1], int | float):
        # A power of 1 or 2 must be seen as such, or its derivatives divide by zero.
        return "pow", _form(node.args[0], leaf), float(node.args[1])
    name = next((name for kind, name in _OPERATORS.items() if isinstance(node, kind)), None)
    if name is None and not isinstance(node, expr.UnaryFunctionExpression):
        raise SolverError(f"Ipopt needs smooth algebra, and the model has {node.getname()}.")
    return name or node.getname(), *(_form(operand, leaf) for operand in node.args)


def evaluate(form: Form, variables: Any, constants: Any, library: Any = np) -> Any:
    if isinstance(form, float):
        return form
    name, *operands = form
    if name in ("variable", "constant"):
        return (variables if name == "variable" else constants)[operands[0]]
    values = [evaluate(operand, variables, constants, library) for operand in operands]
    if name in ("add", "mul", "truediv", "pow"):
        return reduce(getattr(operator, name), values)
    return getattr(operator if name in ("neg", "abs") else library, name)(*values)


@cache
def derivatives(
    form: Form, variables: int, constants: int
) -> tuple[Sequence[Form], dict[tuple[int, int], Form]]:
    """The first ones, and those second ones that are not zero, each pair once."""
    model = pyo.ConcreteModel()
    model.variable, model.constant = pyo.Var(range(variables)), pyo.Var(range(constants))
    unknowns = list(model.variable.values())

    def gradient(of: Any) -> list[Any]:
        if isinstance(of, int | float):
            return [0.0] * variables
        return list(differentiate(of, wrt_list=unknowns, mode=Modes.reverse_symbolic))

    def leaf(node: Any) -> Form | None:
        if isinstance(node, int | float):
            return float(node)
        return (node.parent_component().name, node.index()) if node.is_variable_type() else None

    first = gradient(evaluate(form, model.variable, model.constant, pyo))
    second = {
        (j, k): found
        for j, slope in enumerate(first)
        for k, curvature in enumerate(gradient(slope)[: j + 1])
        if (found := _form(curvature, leaf)) != 0.0
    }
    return [_form(slope, leaf) for slope in first], second

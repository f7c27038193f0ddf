"""A program that is held as arrays, and its dual, as Pyomo models for any solver."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression
from scipy import sparse

from roadwright.network import Floats, dot
from roadwright.solvers.highs import Arrays


def as_model(arrays: Arrays) -> Any:
    """Variables `x`, and each finite limit of a row as a constraint: few solvers take ranges."""
    model, (lower, upper) = pyo.ConcreteModel(), arrays.bounds.tolist()
    whole, start = arrays.integers.tolist(), np.clip(0.0, lower, upper).tolist()
    model.x = pyo.Var(
        range(len(lower)),
        bounds=lambda _, j: (lower[j], upper[j]),
        domain=lambda _, j: pyo.Integers if whole[j] else pyo.Reals,
        initialize=lambda _, j: math.ceil(start[j]) if whole[j] else start[j],
    )
    x, matrix = list(model.x.values()), arrays.matrix
    model.rows = pyo.Constraint(pyo.Any)
    for row, (low, high) in enumerate(arrays.limits.T.tolist()):
        entries = slice(*matrix.indptr[row : row + 2])
        columns, values = matrix.indices[entries].tolist(), matrix.data[entries].tolist()
        if not columns and low <= 0 <= high:
            continue
        terms = _sum([x[j] for j in columns or [0]], values or [0.0])
        if low == high:
            model.rows[row, "="] = terms == low
            continue
        if low > -math.inf:
            model.rows[row, ">"] = terms >= low
        if high < math.inf:
            model.rows[row, "<"] = terms <= high
    model.cost = pyo.Objective(expr=_sum(x, arrays.costs.tolist()))
    return model


def _sum(variables: list[Any], factors: list[float]) -> Any:
    return LinearExpression(linear_coefs=factors, linear_vars=variables)


def row_duals(model: Any, rows: int) -> Floats:
    """Those that a solver has left in such a model."""
    duals = np.zeros(rows)
    for (row, _), constraint in model.rows.items():
        duals[row] += model.dual.get(constraint) or 0.0
    return duals


def dual_of(arrays: Arrays) -> Arrays:
    """It has a price for each lower limit of a row or a variable, and then for each upper one."""
    low, high = np.hstack([arrays.limits, arrays.bounds])
    both = sparse.vstack([arrays.matrix, sparse.eye_array(len(arrays.costs))]).T
    gains = np.concatenate([low, -high])
    finite = np.isfinite(gains)
    return Arrays(
        costs=np.where(finite, -gains, 0.0),
        bounds=np.array([0.0 * finite, np.where(finite, np.inf, 0.0)]),
        integers=np.zeros(len(gains), np.bool_),
        matrix=sparse.csr_array(sparse.hstack([both, -both])),
        limits=np.array([arrays.costs, arrays.costs]),
    )


def dual_value(arrays: Arrays, duals: Floats) -> float:
    """The lower bound that these duals prove, with those near 0 taken as 0."""
    prices = np.concatenate([duals, arrays.costs - arrays.matrix.T @ duals])
    low, high = np.hstack([arrays.limits, arrays.bounds])
    limit = np.where(prices > 0, low, high)
    slight = np.abs(prices) <= 1e-6 * max(np.abs(arrays.costs).max(), 1.0)
    return dot(prices, np.where(slight & np.isinf(limit), 0.0, limit))

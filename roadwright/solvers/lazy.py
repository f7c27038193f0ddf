"""An LP of many constraints, few of which bind, that is solved for many costs and bounds.

A pivot takes time in proportion to the rows that the solver holds. So it is given those that were
binding at a related optimum, and then those that its point breaks, until there are none. A solve
changes nothing here, so several may run side by side, and none depends on those before it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from roadwright.network import Floats, Integers, dot
from roadwright.solvers.choice import Solver
from roadwright.solvers.highs import Arrays, Basis, Outcome, Positions, Row, packed_rows
from roadwright.solvers.linear import linear_program

_FEW = 1500  # rows, of which one solve is quicker than several rounds
_BROKEN = 1e-9  # by how much a row that was left out must be exceeded
# Devex pricing suits many short solves from given bases. Unperturbed costs save steps.
_OPTIONS = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}


class Case(NamedTuple):
    """What differs from one solve to the next. The LP must be bounded with no inequality at all."""

    costs: Floats
    bounds: Floats
    row: Row  # a constraint of its own


class Solution(NamedTuple):
    outcome: Outcome
    point: Floats | None = None
    basis: Basis | None = None


class LazyProgram:
    """It minimises.

    Each of the `defined` columns is solved for in its one of the `defining` rows, and loses its
    bounds. That row's slack takes its place, and is held at 0 while no row that frees it is in use.
    """

    def __init__(
        self, arrays: Arrays, defining: Positions, defined: Positions, solver: Solver
    ) -> None:
        self._solver, self._defined = solver, defined
        self._substitution, self._shift = _eliminated(arrays, defining, defined)
        others = np.delete(np.arange(arrays.matrix.shape[0]), defining)
        self._matrix, self._limits = self._substituted(
            arrays.matrix[others], arrays.limits[:, others]
        )
        self._frees = np.full(len(others), -1)

    def add_rows(self, rows: list[Row], frees: list[int]) -> None:
        """Each frees the slack that stands for one defined column."""
        matrix, limits = self._substituted(*packed_rows(rows, len(self._shift)))
        self._matrix = sparse.vstack([self._matrix, matrix], format="csr")
        self._limits = np.hstack([self._limits, limits])
        self._frees = np.append(self._frees, frees)

    def solve(
        self,
        case: Case,
        start: Basis | None,
        cutoff: float,
        stop: Callable[[], object] | None = None,
    ) -> Solution:
        """From the basis of any earlier solution. It ends early where it cannot beat `cutoff`."""
        whole, constant = self._whole(case), dot(case.costs, self._shift)
        frees, (lower, upper) = np.append(-1, self._frees), whole.limits
        # Another solver would start each round cold.
        used = (lower == upper) | (len(lower) <= _FEW or not self._solver.is_highs)
        used[0] = True
        program, basis = linear_program(None, self._solver, **_OPTIONS), start
        while True:
            if basis:
                used[basis.binding] = True
            rows = np.flatnonzero(used)
            columns = self._columns(frees[rows], basis)
            program.load(whole.part(rows, columns))
            if basis:
                program.restore(basis.within(rows, columns))
            outcome = program.solve(stop=stop, cutoff=cutoff - constant)
            outcome = outcome.transformed(lambda value: value + constant)
            if outcome.objective is None or outcome.objective >= cutoff:
                return Solution(outcome)
            point = np.zeros(len(self._shift))
            point[columns] = values = program.values()
            found = program.basis(values >= whole.bounds[1, columns])
            basis = found and found.among(rows, columns)
            sums = whole.matrix @ point
            broken = (np.maximum(sums - upper, lower - sums) > _BROKEN) & ~used
            if not broken.any():
                return Solution(outcome, self._substitution @ point + self._shift, basis)
            used |= broken

    def _whole(self, case: Case) -> Arrays:
        """With the case's own row first."""
        matrix, limits = self._substituted(*packed_rows([case.row], len(self._shift)))
        bounds = case.bounds.copy()
        bounds[:, self._defined] = [[0.0], [np.inf]]
        return Arrays(
            case.costs @ self._substitution,
            bounds,
            np.zeros(len(self._shift), np.bool_),
            sparse.vstack([matrix, self._matrix], format="csr"),
            np.hstack([limits, self._limits]),
        )

    def _columns(self, freed: Integers, basis: Basis | None) -> Integers:
        used = np.ones(len(self._shift), np.bool_)
        used[self._defined] = False
        used[freed[freed >= 0]] = True
        if basis:
            used[basis.basic] = True
        return np.flatnonzero(used)

    def _substituted(self, matrix: Any, limits: Floats) -> tuple[Any, Floats]:
        return matrix @ self._substitution, limits - matrix @ self._shift


def _eliminated(arrays: Arrays, rows: Positions, columns: Positions) -> tuple[Any, Floats]:
    """The matrix and the shift that give the first variables from those that are left.

    The rows are equalities or of the form ≤. One may use another's column, but not in a circle.
    """
    size, (lower, upper) = len(arrays.costs), arrays.limits[:, rows]
    factor = 1 / arrays.matrix[rows, columns]
    solved = sparse.csr_array((factor, (columns, np.arange(len(rows)))), shape=(size, len(rows)))
    own, is_defined = np.ones(size), np.zeros(size)
    own[columns], is_defined[columns] = -factor * (lower < upper), 1.0
    power = sparse.diags_array(is_defined) - solved @ arrays.matrix[rows]
    total = sparse.eye_array(size) + power
    while (power := power @ power).nnz:  # the geometric series, twice as long at each step
        total += power @ total
    return sparse.csr_array(total @ sparse.diags_array(own)), total @ (solved @ upper)

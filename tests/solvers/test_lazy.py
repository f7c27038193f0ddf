"""The LP whose rows are held back, against SciPy on the whole LP."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from roadwright.solvers import lazy
from roadwright.solvers.choice import DEFAULT
from roadwright.solvers.highs import Arrays, Row

BOXED = 6


def random_program(rng):
    """Six boxed columns, and two that equalities define, the second from the first."""
    matrix = rng.integers(-3, 4, (14, BOXED + 2)).astype(float)
    matrix[:2, BOXED:] = [[2, 0], [-1, -1]]
    limits = np.array([[0, 0, *[-np.inf] * 12], [0, 0, *rng.uniform(0, 3, 12)]])
    bounds = np.array([[0] * BOXED + [-np.inf] * 2, [1] * BOXED + [np.inf] * 2])
    return Arrays(np.zeros(8), bounds, np.zeros(8, bool), sparse.csr_array(matrix), limits)


@given(st.integers(0, 10**6))
def test_each_case_has_the_optimum_of_all_its_rows(seed):
    rng = np.random.default_rng(seed)
    arrays, basis = random_program(rng), None
    dense, upper = arrays.matrix.toarray(), arrays.limits[1]
    program = lazy.LazyProgram(arrays, np.arange(2), BOXED + np.arange(2), DEFAULT)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lazy, "_FEW", 0)
        for _ in range(5):
            costs, own, bounds = rng.normal(size=8), rng.uniform(0.1, 1, 8), arrays.bounds.copy()
            bounds[1, rng.integers(BOXED)] = 0
            case = lazy.Case(costs, bounds, Row(dict(enumerate(own)), 1.0))
            rows = np.vstack([dense[2:], own]), [*upper[2:], 1], dense[:2], upper[:2]
            least = linprog(costs, *rows, bounds=bounds.T).fun
            assert program.solve(case, basis, least - 1e-3).point is None
            outcome, point, basis = program.solve(case, basis, least + 1e-3)
            assert outcome.objective == pytest.approx(least, abs=1e-6)
            assert costs @ point == pytest.approx(least, abs=1e-6)
            assert (dense @ point <= upper + 1e-6).all()
            more = rng.normal(size=8)
            program.add_rows([Row(dict(enumerate(more)), 0.5)], [-1])
            dense, upper = np.vstack([dense, more]), np.append(upper, 0.5)

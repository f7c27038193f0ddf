"""A linear or mixed-integer program in HiGHS, built and changed by position, as arrays.

It is apart from Pyomo, which is slow to import.
"""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np

from roadwright.errors import InputError, SolverError
from roadwright.network import Flags, Floats, Integers
from roadwright.solvers.choice import Solver
from roadwright.stop import seconds_left

Positions = np.typing.NDArray[np.int32]


_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kInterrupt, _Status.kTimeLimit, _Status.kSolutionLimit, _Status.kIterationLimit)
_ANSWERS = (_Status.kOptimal, _Status.kObjectiveBound, *_STOPPED)
# Past these, HiGHS drops a constraint or a coefficient and still reports an optimum.
LARGEST, _SMALLEST = 1e12, 2e-9
# Options with which it chooses primal or dual simplex at each solve, and prices by Devex.
COLUMN_GENERATION = {
    "presolve": "off",
    "simplex_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}


class Outcome(NamedTuple):
    """Why a solve ended, what it holds, and what it proved are separate facts."""

    end: Literal["optimal", "cut off", "stopped", "infeasible", "unbounded"]
    objective: float | None = None  # of the point that it holds
    bound: float | None = None  # for a MIP, the dual bound; an unfinished LP proves nothing
    nodes: int | None = None  # of a MIP's branch and bound

    def transformed(self, change: Callable[[float], float]) -> "Outcome":
        """In other units."""
        objective, bound = (None if v is None else change(v) for v in (self.objective, self.bound))
        return self._replace(objective=objective, bound=bound)


class Arrays(NamedTuple):
    """A whole program, which minimises. Bounds and limits have a lower row and an upper one."""

    costs: Floats
    bounds: Floats
    integers: Flags
    matrix: Any  # sparse, by rows
    limits: Floats

    def part(self, rows: Integers, columns: Integers) -> "Arrays":
        return Arrays(
            self.costs[columns],
            self.bounds[:, columns],
            self.integers[columns],
            self.matrix[rows][:, columns],
            self.limits[:, rows],
        )


class Row(NamedTuple):
    """A constraint in the solver's own terms: Σ value × column ≤ limit."""

    terms: dict[int, float]
    limit: float


class Basis(NamedTuple):
    """Rows that it does not name are basic, so it holds for any program with its own."""

    binding: Integers  # rows
    basic: Integers  # columns
    at_upper: Integers  # columns

    def within(self, rows: Integers, columns: Integers) -> "Basis":
        """By their places in a part of the program. Its rows and columns are in rising order."""
        return Basis(*map(np.searchsorted, (rows, columns, columns), self))

    def among(self, rows: Integers, columns: Integers) -> "Basis":
        """The reverse of `within`."""
        return Basis(*map(np.take, (rows, columns, columns), self))


class Highs:
    """It minimises."""

    def __init__(self, **options: Any) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in {"output_flag": False, **options}.items():
            self._highs.setOptionValue(option, value)
        self._is_mip, self._sign, self._constant = False, 1.0, 0.0
        self._theirs: dict[str, Any] = {}

    def obey(self, solver: Solver) -> None:
        """Takes the user's options, which win over any of ours."""
        self._theirs = {"threads": solver.threads or 0, **solver.options}
        for option, value in self._theirs.items():
            text = str(value).lower() if isinstance(value, bool) else str(value)
            if self._highs.setOptionValue(option, text) == highspy.HighsStatus.kError:
                raise InputError(
                    f"--solver-option has {option}={value}, which HiGHS does not take. Its manual "
                    "lists the options, such as presolve=off or mip_max_nodes=1000."
                )

    def load(self, arrays: Arrays) -> None:
        """In place of the program that it holds."""
        rows, columns = arrays.matrix.shape
        count, *entries = _packed(arrays.matrix)
        form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
        vectors = _checked(arrays.costs), *arrays.bounds, *arrays.limits
        whole = arrays.integers.astype(np.int32)
        self._highs.passModel(
            columns, rows, count, *form, *map(np.ascontiguousarray, vectors), *entries, whole
        )
        self._is_mip, self._sign, self._constant = bool(whole.any()), 1.0, 0.0

    def arrays(self) -> Arrays:
        from scipy import sparse

        self._highs.ensureColwise()
        lp = self._highs.getLp()
        entries = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
        whole = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_]
        return Arrays(
            np.array(lp.col_cost_),
            np.array([lp.col_lower_, lp.col_upper_]),
            np.array(whole or [False] * lp.num_col_),
            sparse.csc_array(entries, shape=(lp.num_row_, lp.num_col_)).tocsr(),
            np.array([lp.row_lower_, lp.row_upper_]),
        )

    @property
    def size(self) -> dict[str, int]:
        return {"variables": self._highs.getNumCol(), "constraints": self._highs.getNumRow()}

    def add_variables(self, lower: Floats, upper: Floats, integers: Positions) -> None:
        self._highs.addVars(len(lower), lower, upper)
        self._highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
        self._is_mip |= bool(len(integers))

    def add_columns(self, costs: Floats, matrix: Any) -> None:
        """Variables of 0 or more, with their entries as a sparse matrix by columns."""
        limits = np.zeros(len(costs)), np.full(len(costs), math.inf)
        self._highs.addCols(len(costs), costs, *limits, *_packed(matrix))

    def delete_columns(self, columns: Integers) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def add_matrix_rows(self, lower: Floats, upper: Floats, matrix: Any) -> None:
        """With their entries as a sparse matrix by rows. Unlike in `add_rows`, tiny ones vanish."""
        self._highs.addRows(len(lower), lower, upper, *_packed(matrix))

    def add_rows(self, rows: list[Row]) -> None:
        self._append(*_entries(rows))

    def _append(
        self, limits: Floats, sizes: list[int], columns: Positions, terms: list[float]
    ) -> None:
        starts = np.cumsum([0, *sizes])[:-1].astype(np.int32)
        self._highs.addRows(len(sizes), *limits, len(terms), starts, columns, _coefficients(terms))

    def set_costs(self, columns: Positions, costs: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns, self._sign * _checked(costs))

    def set_upper_bounds(self, columns: Positions, upper: Floats) -> None:
        """For variables of 0 or more."""
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(upper)), upper)

    def set_row_limits(self, rows: Positions, upper: Floats) -> None:
        """New right-hand sides for constraints of the form ≤."""
        for row, limit in zip(rows.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, -math.inf, limit)

    def basis(self, is_at_upper: Flags) -> Basis | None:
        """That of the last solve, if it has one."""
        if not self._highs.getInfo().basis_validity:
            return None
        _, basic = self._highs.getBasicVariables()
        is_binding, columns = np.ones(len(basic), np.bool_), basic[basic >= 0]
        is_binding[-1 - basic[basic < 0]] = False
        return Basis(np.flatnonzero(is_binding), columns, np.flatnonzero(is_at_upper))

    def restore(self, basis: Basis) -> None:
        status, state = highspy.HighsBasisStatus, highspy.HighsBasis()
        columns = np.full(self._highs.getNumCol(), status.kLower, object)
        rows = np.full(self._highs.getNumRow(), status.kBasic, object)
        columns[basis.at_upper] = rows[basis.binding] = status.kUpper
        columns[basis.basic] = status.kBasic
        state.col_status, state.row_status, state.alien = columns.tolist(), rows.tolist(), False
        self._highs.setBasis(state)

    def solve(
        self,
        *,
        stop: Callable[[], object] | None = None,
        cutoff: float | None = None,
        gap: float = 0,
    ) -> Outcome:
        """Solve from the last basis, until `stop` is true or an LP cannot beat the `cutoff`."""
        highs = self._highs
        limit = math.inf if cutoff is None else self._sign * (cutoff - self._constant)
        highs.setOptionValue("objective_bound", limit)
        if "mip_rel_gap" not in self._theirs:
            highs.setOptionValue("mip_rel_gap", float(gap))
        status = self._run(stop)
        if status == _Status.kInfeasible:
            return Outcome("infeasible")
        if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
            return Outcome("unbounded")
        info = highs.getInfo()
        value = self._constant + self._sign * info.objective_function_value
        if status == _Status.kObjectiveBound:
            return Outcome("cut off", None, cutoff)
        if status not in (_Status.kOptimal, *_STOPPED):
            raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}.")
        end: Literal["optimal", "stopped"] = "optimal" if status == _Status.kOptimal else "stopped"
        if not self._is_mip:
            return Outcome(end, value, value) if end == "optimal" else Outcome(end)
        bound = self._constant + self._sign * info.mip_dual_bound
        has_point = info.primal_solution_status == highspy.kSolutionStatusFeasible
        proved = bound if math.isfinite(bound) else None
        return Outcome(end, value if has_point else None, proved, int(info.mip_node_count))

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        """The objective's derivative in each row's limit."""
        return self._sign * np.array(self._highs.getSolution().row_dual, np.float64)

    def reduced_costs(self) -> Floats:
        return self._sign * np.array(self._highs.getSolution().col_dual, np.float64)

    def _run(self, stop: Callable[[], object] | None) -> Any:
        """Presolve and a MIP's first LP do not ask `stop`, so the deadline is HiGHS's limit too."""
        highs = self._highs
        # Its clock adds up over re-solves.
        seconds = min(seconds_left(), float(self._theirs.get("time_limit", math.inf)))
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 1e-3))
        hook = highs.cbMipInterrupt if self._is_mip else highs.cbSimplexInterrupt
        if stop is not None:
            hook.subscribe(lambda event: event.interrupt(bool(stop())))
        try:
            highs.run()
            status = highs.getModelStatus()
            if status not in _ANSWERS and not (self._is_mip and status == _Status.kInfeasible):
                if self._theirs.get("threads"):
                    release_threads()
                highs.clearSolver()  # a warm start may go astray where a cold one does not
                highs.run()
        finally:
            hook.clear()
        return highs.getModelStatus()


def release_threads() -> None:
    """HiGHS keeps one pool for the process, and fails if it is asked for another size."""
    highspy.Highs.resetGlobalScheduler(True)


def packed_rows(rows: list[Row], width: int) -> tuple[Any, Floats]:
    """As a sparse matrix of `width` columns, and its limits."""
    from scipy import sparse

    limits, sizes, columns, terms = _entries(rows)
    entries = _coefficients(terms), columns, np.cumsum([0, *sizes])
    return sparse.csr_array(entries, shape=(len(rows), width)), limits


def _entries(rows: list[Row]) -> tuple[Floats, list[int], Positions, list[float]]:
    limits = np.array([[-math.inf] * len(rows), [row.limit for row in rows]])
    columns = np.array([column for row in rows for column in row.terms], np.int32)
    terms = [value for row in rows for value in row.terms.values()]
    return limits, [len(row.terms) for row in rows], columns, terms


def _coefficients(terms: list[float]) -> Floats:
    values = _checked(np.array(terms, np.float64))
    if (np.abs(values[values != 0]) < _SMALLEST).any():
        raise _out_of_range()
    return values


def _packed(matrix: Any) -> tuple[Any, ...]:
    starts, places = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, places, matrix.data


def _checked(values: Floats) -> Floats:
    if not (np.abs(values) < LARGEST).all():
        raise _out_of_range()
    return values


def _out_of_range() -> SolverError:
    return SolverError(
        "The model's numbers span too many orders of magnitude for HiGHS to be trusted. Look for "
        "a huge or tiny time, capacity or cost, or use another method. For the flow LP, give fewer "
        "--blocks or closer --prices."
    )

"""A nonlinear Pyomo model, loaded once and solved again as its parameters and bounds change."""

import importlib
import shutil
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.tee import capture_output

from roadwright.errors import InputError, SolverError
from roadwright.network import Floats
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.solvers.derivatives import Derivatives
from roadwright.solvers.highs import Outcome
from roadwright.solvers.inspection import integers_of, limits_of
from roadwright.solvers.other import OtherSolver
from roadwright.stop import overdue, seconds_to_limit

_OPTIONS = {
    "tol": 1e-13,
    "mu_min": 1e-15,
    # Models come scaled. Ipopt would rescale by the slopes at the start, which on steep VDFs
    # loosens its tolerance by many digits.
    "nlp_scaling_method": "none",
    "acceptable_tol": 1e-10,
    "bound_relax_factor": 0.0,  # a flow below zero has no fractional power
    "mu_strategy": "adaptive",
    "max_iter": 500,
    "print_level": 0,
    "sb": "yes",  # no banner on standard output
}
_PUSH = 1e-6
_WARM = {
    "warm_start_init_point": "yes",
    "warm_start_bound_push": _PUSH,
    "warm_start_mult_bound_push": _PUSH,
    "max_iter": 50,
    # Cheaper steps. Where they fail, the solve is repeated cold.
    "mu_oracle": "loqo",
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
}
_SOLVED, _ON_REQUEST = (0, 1), 5
_LEFT_A_POINT = (*_SOLVED, _ON_REQUEST, 3, -1)  # also: steps too small, or too many
Watch = Callable[[int], object]  # gets each iteration's number, where the solver tells it


class NonlinearProgram:
    """`tuning` holds options for Ipopt, which no other solver gets."""

    def __init__(self, model: Any, solver: Solver = DEFAULT, **tuning: Any) -> None:
        self._model, self._name, self._theirs = model, solver.name, solver.options
        self._tuning, self._other = tuning, other_solver(solver, tuning)
        if solver.is_ipopt and integers_of(model):
            raise InputError(
                "The model has integer variables, and Ipopt takes none. Name a solver that does, "
                "such as scip."
            )
        self._multipliers: dict[str, Any] = {}
        if self._other is None:
            self._parts = _Callbacks(model)
        self._limits: list[Floats] = []

    def limits_changed(self) -> None:
        """A warm solve reads the bounds again only after this."""
        self._limits = []

    def solve(self, stop: Watch = overdue, *, warm: bool = False, gap: float = 0.0) -> Outcome:
        """From the model's point and, if `warm`, the last multipliers. It leaves its own point.

        Only a linear model has a bound. Otherwise "optimal" is a local optimum.
        """
        if self._other is not None:
            found = self._other.solve(self._model, gap, seconds_to_limit())
            if found.end in ("infeasible", "unbounded"):
                raise SolverError(f"{self._name or 'Ipopt'} found no solution: {found.end}.")
            return found
        parts = self._parts
        parts.stop = stop
        parts.refresh()
        if not (warm and self._limits):
            self._limits = [*limits_of(parts.variables), *limits_of(parts.rows)]
        report = self._run(_WARM, self._multipliers) if warm and self._multipliers else None
        if report is None or report["status"] not in (*_SOLVED, _ON_REQUEST):
            report = self._run({}, {})
        if report["status"] not in _LEFT_A_POINT:
            raise SolverError(f"Ipopt failed: {report['status_msg'].decode()}")
        for variable, level in zip(parts.variables, report["x"].tolist(), strict=True):
            variable.set_value(level, skip_validation=True)
        if isinstance(dual := self._model.component("dual"), pyo.Suffix):
            dual.update(zip(parts.rows, (-parts.sense * report["mult_g"]).tolist(), strict=True))
        names = {"lagrange": "mult_g", "zl": "mult_x_L", "zu": "mult_x_U"}
        self._multipliers = {ours: report[theirs] for ours, theirs in names.items()}
        value = parts.sense * float(report["obj_val"])
        return Outcome("optimal" if report["status"] in _SOLVED else "stopped", value)

    def _run(self, options: dict[str, Any], multipliers: dict[str, Any]) -> dict[str, Any]:
        import cyipopt

        parts = self._parts
        lb, ub, cl, cu = map(np.copy, self._limits)
        start = np.clip([variable.value or 0.0 for variable in parts.variables], lb, ub)
        # A row that its variables' bounds have settled would leave the equations dependent.
        level = parts.constraints(start)
        settled = ~parts.rows_with(lb < ub) & (cl <= level) & (level <= cu)
        cl[settled], cu[settled] = -np.inf, np.inf
        problem = cyipopt.Problem(len(lb), len(cl), parts, lb, ub, cl, cu)
        for option, value in (_OPTIONS | self._tuning | options).items():
            problem.add_option(option, value)
        for option, value in self._theirs.items():
            _add_option(problem, option, value)
        report: dict[str, Any] = problem.solve(start, **multipliers)[1]
        return report


class _Callbacks(Derivatives):
    stop: Watch

    def intermediate(self, mode: int, iteration: int, *figures: float) -> bool:
        return not self.stop(iteration)


def _add_option(problem: Any, option: str, value: Any) -> None:
    """Ipopt takes no whole number for a real one, and prints its complaints."""
    for typed in [value, float(value)] if isinstance(value, int) else [value]:
        try:
            with capture_output(capture_fd=True):
                problem.add_option(option, typed)
        except TypeError:
            continue
        return
    raise InputError(
        f"--solver-option has {option}={value}, which Ipopt does not take. Its manual lists the "
        "options, such as tol=1e-9 or max_iter=1000."
    )


def other_solver(solver: Solver, tuning: dict[str, Any] | None = None) -> OtherSolver | None:
    """None for Ipopt through cyipopt. Without that package, Ipopt is a program on PATH."""
    if not solver.is_ipopt:
        return OtherSolver(solver)
    try:
        importlib.import_module("cyipopt")
    except ImportError:
        if not shutil.which("ipopt"):
            raise InputError(
                "This model needs Ipopt, which is not installed. Install the extra with "
                'pip install "roadwright[ipopt]" (in a checkout: pip install ".[ipopt]"), or '
                "use conda install -c conda-forge cyipopt, or put an ipopt program on PATH."
            ) from None
        options = {**_OPTIONS, **(tuning or {}), **solver.options}
        return OtherSolver(replace(solver, which="ipopt", options=options))
    return None


class _IpoptOnLinear:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver

    def solve(self, model: Any, gap: float | None, seconds: float) -> Outcome:
        found = NonlinearProgram(model, self._solver).solve()
        return found._replace(bound=found.objective if found.end == "optimal" else None)


def one_shot_solver(solver: Solver) -> OtherSolver | _IpoptOnLinear:
    """For linear models, each of which it solves once."""
    return other_solver(solver) or _IpoptOnLinear(solver)

"""The one adapter between nonlinear Pyomo models and their solvers."""

import importlib
import shutil
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.errors import InputError, SolverError
from roadwright.solvers.derivatives import Derivatives
from roadwright.solvers.linear import limits_of
from roadwright.solvers.other import find_solver, run_solver

_IPOPT_OPTIONS = {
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
# Solved, acceptable, steps too small to go on, stopped on request, out of iterations.
_IPOPT_LEFT_A_POINT = (0, 1, 3, 5, -1)

# Loads the solver's last point into the model. The callback gets each iteration's number, where
# the solver tells it, and stops the solve by returning true.
Solve = Callable[[Any, Callable[[int], bool]], None]


IPOPT = (None, "ipopt", "cyipopt")


def nonlinear_solver(name: Any = None) -> Solve:
    """Ipopt through cyipopt, else an `ipopt` program on PATH; or a solver of Pyomo's."""
    if name in IPOPT:
        try:
            importlib.import_module("cyipopt")
        except ImportError:
            if not shutil.which("ipopt"):
                raise InputError(
                    "This model needs Ipopt, which is not installed. Install the extra with "
                    'pip install "roadwright[ipopt]" (in a checkout: pip install ".[ipopt]"), or '
                    "use conda install -c conda-forge cyipopt, or put an ipopt program on PATH."
                ) from None
            return _pyomo_solver("ipopt", _IPOPT_OPTIONS)
        return _solve_by_cyipopt
    return _pyomo_solver(name, {})


def _solve_by_cyipopt(model: Any, stop: Callable[[int], bool]) -> None:
    import cyipopt

    class Callbacks(Derivatives):
        def intermediate(self, mode: int, iteration: int, *figures: float) -> bool:
            return not stop(iteration)

    parts = Callbacks(model)
    problem = cyipopt.Problem(
        n=len(parts.variables),
        m=len(parts.rows),
        problem_obj=parts,
        **dict(zip(("lb", "ub"), limits_of(parts.variables), strict=True)),
        **dict(zip(("cl", "cu"), limits_of(parts.rows), strict=True)),
    )
    for option, value in _IPOPT_OPTIONS.items():
        problem.add_option(option, value)
    point, report = problem.solve(np.array([variable.value or 0.0 for variable in parts.variables]))
    if report["status"] not in _IPOPT_LEFT_A_POINT:
        raise SolverError(f"Ipopt failed: {report['status_msg'].decode()}")
    for variable, level in zip(parts.variables, point.tolist(), strict=True):
        variable.set_value(level, skip_validation=True)
    if isinstance(dual := model.component("dual"), pyo.Suffix):
        dual.update(zip(parts.rows, (-parts.sense * report["mult_g"]).tolist(), strict=True))


def _pyomo_solver(name: Any, options: dict[str, Any]) -> Solve:
    solver = find_solver(name)
    for option, value in options.items():
        solver.options[option] = value

    def solve(model: Any, stop: Callable[[int], bool]) -> None:
        results, loaded = run_solver(solver, model)
        if not loaded:
            raise SolverError(f"{name} found no solution: {results.solver.termination_condition}.")

    return solve

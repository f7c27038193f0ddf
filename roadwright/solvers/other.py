"""Any solver that Pyomo knows, by its name or as an object from `SolverFactory`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from roadwright.errors import InputError, SolverError


@contextmanager
def quietly() -> Iterator[None]:
    """Pyomo logs to standard output, with tracebacks."""
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        yield


def solver_name(solver: Any) -> str:
    return (
        solver if isinstance(solver, str) else str(getattr(solver, "name", type(solver).__name__))
    )


def find_solver(solver: Any) -> Any:
    with quietly():
        found = pyo.SolverFactory(solver) if isinstance(solver, str) else solver
        if not hasattr(type(found), "solve") or not found.available(exception_flag=False):
            raise InputError(
                f"--solver is {solver!r}, which Pyomo cannot find. Install it, or leave --solver "
                "out. `pyomo help --solvers` lists the names."
            )
    return found


def run_solver(solver: Any, model: Any) -> tuple[Any, bool]:
    """Pyomo's report, and whether it had a point to load into the model."""
    try:
        with quietly():
            # By default an unfinished solve raises. Ask for the status, then load the point.
            results = solver.solve(model, load_solutions=False)
            if loaded := bool(len(results.solution)):
                model.solutions.load_from(results)
    except Exception as error:  # each of Pyomo's interfaces raises types of its own
        raise SolverError(
            f"{solver_name(solver)} could not solve the model ({str(error)[:200]}). "
            "Leave --solver out to use HiGHS or Ipopt."
        ) from error
    return results, loaded

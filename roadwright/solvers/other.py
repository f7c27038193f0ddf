"""Any solver that Pyomo knows, through its shell, direct or persistent interface."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import capture_output
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from roadwright.errors import InputError, SolverError
from roadwright.solvers.choice import Solver
from roadwright.solvers.dialects import dialect_of, family_of
from roadwright.solvers.highs import Outcome, release_threads
from roadwright.solvers.inspection import integers_of, is_linear, objective_of
from roadwright.wording import suggestion

_OPTIMAL = ("optimal", "globallyOptimal", "locallyOptimal")
_STOPPED: tuple[str, ...] = (
    "maxTimeLimit",
    "maxIterations",
    "maxEvaluations",
    "userInterrupt",
    "feasible",
)
_STOPPED += ("intermediateNonInteger", "noSolution")


@contextmanager
def quietly() -> Iterator[None]:
    """Pyomo logs to standard output, with tracebacks."""
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        yield


class OtherSolver:
    def __init__(self, choice: Solver) -> None:
        self._choice, self.dialect = choice, dialect_of(choice.which)
        with quietly(), capture_output():
            self._solver = _find(choice)

    def solve(self, model: Any, gap: float | None, seconds: float) -> Outcome:
        """Any point is left in the model. Only a linear model gets a bound."""
        is_mip, name = bool(integers_of(model)), self._choice.name
        if not self.dialect.has_duals:
            model.del_component("dual")
        try:
            with quietly(), capture_output():
                results = self._run(model, self._options(gap if is_mip else None, seconds))
                ended = str(results.solver.termination_condition)
                if ended in ("infeasible", "infeasibleOrUnbounded", "unbounded"):
                    return Outcome("unbounded" if ended == "unbounded" else "infeasible")
                if has_point := _has_point(results, ended):
                    model.solutions.load_from(results)
        except Exception as error:  # each of Pyomo's interfaces raises types of its own
            cause = " ".join(str(error).split())[:200]
            remedy = "Check each --solver-option, or leave" if self._choice.options else "Leave"
            raise SolverError(
                f"{name} could not solve the model ({cause}). {remedy} --solver out to use HiGHS "
                "or Ipopt."
            ) from error
        if not has_point:
            if ended in _STOPPED:
                return Outcome("stopped")
            raise SolverError(f"{name} found no solution: {ended}.")
        objective = objective_of(model)
        value, bound = float(pyo.value(objective)), None
        if is_mip and is_linear(model):
            bound = self._dual_bound(results, value, objective.sense == pyo.minimize)
        elif ended in _OPTIMAL and is_linear(model):
            bound = value
        within_gap = bound is not None and abs(value - bound) <= (gap or 0) * abs(value)
        is_done = ended in _OPTIMAL or within_gap
        nodes = self.dialect.node_count(self._solver, results) if is_mip else None
        return Outcome("optimal" if is_done else "stopped", value, bound, nodes)

    def _options(self, gap: float | None, seconds: float) -> dict[str, Any]:
        """The user's win over ours, whether they were passed or set on the solver's object."""
        choice = self._choice
        theirs = {key: self._solver.options[key] for key in self._solver.options}
        theirs |= choice.options
        taken = {key.casefold().replace(" ", "_") for key in theirs}
        ours = self.dialect.limits(gap, seconds, choice.threads)
        return {key: value for key, value in ours.items() if key.casefold() not in taken} | theirs

    def _run(self, model: Any, options: dict[str, Any]) -> Any:
        solver, before = self._solver, set(self._solver.options)
        if family_of(self._choice.which) == "highs" and "threads" in options:
            release_threads()
        if isinstance(solver, PersistentSolver):
            solver.set_instance(model)
        try:
            # By default an unfinished solve raises. Ask for the status, then load the point.
            return solver.solve(model, load_solutions=False, options=options)
        finally:  # some interfaces keep a solve's options, and the next has other limits
            for key in set(solver.options) - before:
                del solver.options[key]

    def _dual_bound(self, results: Any, value: float, minimises: bool) -> float | None:
        """A MIP's "optimal" is within a gap, so its proof is this and never the incumbent."""
        log, sign = getattr(self._solver, "_log", None) or "", 1 if minimises else -1
        if minimises:
            bound = self.dialect.bound(log, value, results.problem.lower_bound)
        else:
            bound = results.problem.upper_bound
        known = isinstance(bound, int | float) and math.isfinite(bound) and abs(bound) < 1e20
        if not known or sign * (bound - value) > 1e-5 * abs(value) + 1e-9:
            return None
        return float(sign * min(sign * bound, sign * value))


def _has_point(results: Any, ended: str) -> bool:
    """CBC hands back the relaxation's point where it has no other."""
    if not len(results.solution) or ended in ("intermediateNonInteger", "noSolution", "error"):
        return False
    return bool(results.solution(0).variable) or ended in _OPTIMAL


def _find(choice: Solver) -> Any:
    """A plain name such as `scip` stands for the program or else for its Python package."""
    which = choice.which
    names = [which, f"{which}_direct"] if family_of(which) == which else [which]
    for name in names:
        found = pyo.SolverFactory(name) if isinstance(name, str) else name
        if hasattr(type(found), "solve") and found.available(exception_flag=False):
            return found
    known = [name for name in pyo.SolverFactory if not name.startswith("_")]
    hint = "" if choice.name in known else suggestion(str(choice.name), known)
    raise InputError(
        f"--solver is {choice.name!r}, which Pyomo cannot find{hint}. {dialect_of(which).install}."
    )

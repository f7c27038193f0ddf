"""One solve of a whole model, of any kind, by any solver. The point is left in the model."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import pyomo.environ as pyo

from roadwright.errors import InputError, SolverError
from roadwright.solvers.choice import Solver
from roadwright.solvers.highs import Outcome
from roadwright.solvers.inspection import (
    check_point,
    constraints_of,
    integers_of,
    is_linear,
    objective_of,
    relax,
    special_parts,
)
from roadwright.solvers.linear import linear_program
from roadwright.solvers.nonlinear import NonlinearProgram
from roadwright.solvers.other import OtherSolver, quietly
from roadwright.stop import overdue, seconds_to_limit

Stopped = Callable[..., object]


class Tuning(NamedTuple):
    """What suits one model."""

    highs: Mapping[str, Any] = {}  # options for that solver alone
    ipopt: Mapping[str, Any] = {}
    # For a nonlinear model, the values that a mutable parameter takes in turn. Each solve starts
    # from the last.
    steps: Mapping[str, tuple[float, ...]] = {}


def solve_linear(
    model: Any, solver: Solver, gap: float, stop: Stopped | None, **tuning: Any
) -> Outcome:
    """`tuning` holds options for HiGHS. The model is taken as it stands, and is not checked."""
    program = linear_program(model, solver, **tuning)
    outcome = program.solve(stop=stop, gap=gap)
    if outcome.objective is not None:
        variables = model.component_data_objects(pyo.Var)
        for variable, value in zip(variables, program.values().tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)
        if isinstance(dual := model.component("dual"), pyo.Suffix) and not integers_of(model):
            dual.update(zip(constraints_of(model), program.duals().tolist(), strict=True))
    return outcome


def solve_model(model: Any, solver: Solver, gap: float, stop: Stopped, tuning: Tuning) -> Outcome:
    """A model with a `scaling_factor` is solved as a copy in those units. Any point is feasible."""
    with _scaled(model) as scaled:
        if special := special_parts(scaled):
            if solver.is_highs or solver.is_ipopt:
                raise InputError(
                    f"HiGHS and Ipopt cannot take {special[0]}. Turn it into plain constraints "
                    "with one of Pyomo's transformations, or name a solver that can."
                )
            outcome = OtherSolver(solver).solve(scaled, gap, seconds_to_limit())
        elif is_linear(scaled):
            outcome = solve_linear(scaled, solver, gap, stop, **tuning.highs)
        else:
            program = NonlinearProgram(scaled, solver, **tuning.ipopt)
            outcome = _in_steps(program, scaled, tuning.steps, gap, stop)
        if outcome.objective is not None:
            check_point(scaled)
            if scaled is not model:
                pyo.TransformationFactory("core.scale_model").propagate_solution(scaled, model)
    factor = _objective_factor(model)
    return outcome.transformed(lambda value: value / factor)


def _in_steps(
    program: NonlinearProgram,
    model: Any,
    steps: Mapping[str, tuple[float, ...]],
    gap: float,
    stop: Stopped,
) -> Outcome:
    """An interior-point method's points are feasible only at the end.

    Where a later step is too tight for the solver, the answer is that of the step before.
    """
    outcome: Outcome | None = None
    reached: tuple[float, ...] = ()
    for values in list(zip(*steps.values(), strict=True)) or [()]:
        _set(model, steps, values)
        try:
            outcome, reached = program.solve(stop, gap=gap), values
        except SolverError:
            if outcome is None:
                raise
            _set(model, steps, reached)
            break
        if stop() and not (integers_of(model) and outcome.objective is not None):
            return Outcome("stopped")
    assert outcome is not None
    return outcome


def _set(model: Any, names: Iterable[str], values: tuple[float, ...]) -> None:
    for name, value in zip(names, values, strict=True):
        model.component(name).set_value(value)


def relaxed_optimum(model: Any, solver: Solver, stop: Stopped, tuning: Tuning) -> float | None:
    """Of a MILP's linear relaxation, which is the bound at the root before any cut."""
    if overdue() or not integers_of(model) or special_parts(model) or not is_linear(model):
        return None
    with _scaled(model, copy=True) as scaled:
        relax(scaled)
        bound = linear_program(scaled, solver, **tuning.highs).solve(stop=stop).bound
    factor = _objective_factor(model)
    return None if bound is None else float(bound / factor)


def _objective_factor(model: Any) -> float:
    factors = model.component("scaling_factor")
    return 1.0 if factors is None else float(factors.get(objective_of(model), 1.0))


@contextmanager
def _scaled(model: Any, *, copy: bool = False) -> Iterator[Any]:
    with quietly():
        if model.component("scaling_factor") is None:
            yield model.clone() if copy else model
        else:
            yield pyo.TransformationFactory("core.scale_model").create_using(model, rename=False)

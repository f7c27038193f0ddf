"""One solve of a whole model, of any kind, by any solver. The point is left in the model."""

import math
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from roadwright.errors import InputError, SolverError
from roadwright.solvers.highs import Outcome
from roadwright.solvers.linear import LinearProgram
from roadwright.solvers.nonlinear import IPOPT, nonlinear_solver
from roadwright.solvers.other import find_solver, quietly, run_solver, solver_name

_TOLERANCE = 1e-5  # of a point's violations, relative to the terms of a constraint


def constraints_of(model: Any) -> list[Any]:
    return list(model.component_data_objects(pyo.Constraint, active=True))


def objective_of(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"The model has {len(objectives)} active objectives. Leave it one.")
    return objectives[0]


def integers_of(model: Any) -> list[Any]:
    return [v for v in model.component_data_objects(pyo.Var) if v.is_integer() and not v.fixed]


def has_linear_constraints(model: Any) -> bool:
    return all(row.body.polynomial_degree() in (0, 1) for row in constraints_of(model))


def solve_linear(
    model: Any, solver: Any, gap: float, stop: Callable[[], object], **options: Any
) -> Outcome:
    """The gap, the stop and the options reach HiGHS alone. Another solver keeps its own.

    A model with a `scaling_factor` is solved as a copy, in those units.
    """
    if (factors := model.component("scaling_factor")) is None:
        return _solve_as_it_is(model, solver, gap, stop, options)
    scaling = pyo.TransformationFactory("core.scale_model")
    with quietly():
        scaled = scaling.create_using(model, rename=False)
        end, *values = _solve_as_it_is(scaled, solver, gap, stop, options)
        if values[0] is not None:
            check_point(scaled)
            scaling.propagate_solution(scaled, model)
    factor = factors.get(objective_of(model), 1.0)
    return Outcome(end, *(None if value is None else value / factor for value in values))


def _solve_as_it_is(
    model: Any, solver: Any, gap: float, stop: Callable[[], object], options: dict[str, Any]
) -> Outcome:
    if solver not in (None, "highs"):
        return _by_other_solver(model, find_solver(solver))
    program = LinearProgram(model, **options)
    outcome = program.solve(stop=stop, gap=gap)
    if outcome.objective is not None:
        variables = model.component_data_objects(pyo.Var)
        for variable, value in zip(variables, program.values().tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)
        if isinstance(dual := model.component("dual"), pyo.Suffix) and not integers_of(model):
            dual.update(zip(constraints_of(model), program.duals().tolist(), strict=True))
    return outcome


def solve_nonlinear(model: Any, solver: Any, stop: Callable[[int], bool]) -> None:
    """A copy is solved, in the units of the model's `scaling_factor`."""
    if solver in IPOPT and integers_of(model):
        raise InputError(
            "The model is nonlinear and has integer variables, and Ipopt takes none. Name a "
            "solver that does, such as scip or bonmin."
        )
    solve, scaling = nonlinear_solver(solver), pyo.TransformationFactory("core.scale_model")
    with quietly():
        scaled = scaling.create_using(model, rename=False)
        solve(scaled, stop)
        scaling.propagate_solution(scaled, model)


def check_point(model: Any) -> None:
    """A solver may call a point optimal that is not even feasible."""
    for variable in integers_of(model):
        if variable.value is not None and abs(variable.value - round(variable.value)) > _TOLERANCE:
            raise SolverError(f"The solver left {variable.name} fractional. Use a MIP solver.")
    for row in constraints_of(model):
        if (broken := -min(row.lslack(), row.uslack())) > _TOLERANCE:
            parts = generate_standard_repn(row.body, quadratic=False)
            terms = zip(parts.linear_coefs, parts.linear_vars, strict=True)
            if broken > _TOLERANCE * sum(abs(c) * (1 + abs(v.value)) for c, v in terms):
                raise SolverError(
                    f"The solver's point breaks {row.name} by {broken:.3g}. The constraints may "
                    "have no solution."
                )


def _by_other_solver(model: Any, solver: Any) -> Outcome:
    results, loaded = run_solver(solver, model)
    ended = str(results.solver.termination_condition)
    if ended in ("infeasible", "infeasibleOrUnbounded"):  # none of the models is unbounded
        return Outcome("infeasible", None, None)
    if not loaded:
        raise SolverError(f"{solver_name(solver)} found no solution: {ended}.")
    objective = objective_of(model)
    value, sense = float(pyo.value(objective)), 1 if objective.sense == pyo.minimize else -1
    if ended != "optimal":
        return Outcome("stopped", value, None)
    if not integers_of(model):
        return Outcome("optimal", value, value)
    # A MIP's "optimal" is within a gap that only the solver knows, so its own bound is needed.
    bound = results.problem.lower_bound if sense > 0 else results.problem.upper_bound
    known = isinstance(bound, int | float) and math.isfinite(bound)
    if not known or sense * (bound - value) > _TOLERANCE * abs(value):
        return Outcome("optimal", value, None)
    return Outcome("optimal", value, sense * min(sense * bound, sense * value))

"""`select --method milp`: the system-optimal design, scored at user equilibrium."""

from typing import Any

import numpy as np

from roadwright.models.parts.routing import FLOWS
from roadwright.models.selection import selection_model, tangents, typical_link
from roadwright.network import Flags, Floats
from roadwright.network.commodities import check_size
from roadwright.problems.formulation.programs import model_figures
from roadwright.problems.select.branch_and_bound import guess
from roadwright.problems.select.evaluator import Evaluator
from roadwright.solvers.choice import Solver
from roadwright.solvers.linear import linear_program
from roadwright.solvers.solving import Tuning, relaxed_optimum

MOST_VARIABLES = 50_000
# How far HiGHS's tolerances may lift its bound, as a share of the total that sets its scale.
TOLERANCE = 1e-7
# Presolve has given false optima on models with such a spread of slopes.
OPTIONS = {"presolve": "off", "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-7}
IN_TRIPS = (*FLOWS, "only_if_built", "each_only_if_built")
_MOST_ROUNDS = 8  # of the MILP
_FAR = 1.2  # a ratio of total times


def good_choice(evaluator: Evaluator) -> tuple[Flags, Floats]:
    """A fair choice and its flows, found in two solves; or today's network, if that is better."""
    choice = guess(evaluator.projects, evaluator.budget, *evaluator.bound_root())
    both = (np.zeros_like(choice), evaluator.today.flow), (choice, evaluator.flows(choice))
    return min(both, key=lambda each: evaluator.time_of(each[1]))


def built_in(model: Any) -> Floats:
    return np.array([built.value or 0.0 for built in model.build.values()])


def system_optimal(evaluator: Evaluator, solver: Solver, gap: float) -> None:
    """The MILP's design is scored at user equilibrium, and its dual bound is the bound.

    Its tangents and its scale come from the flows of known choices. Where its design turns out far
    from the best of those, either may have misled it, so it is solved again with the new flows too.
    """

    network, projects, counter = evaluator.network, evaluator.projects, evaluator.counter
    check_size(network, MOST_VARIABLES, "Use --method exact.")

    def stop() -> object:
        counter.on_solve()
        return counter.stopped()

    known, tried = [good_choice(evaluator)[1]], set()
    for _ in range(_MOST_ROUNDS):
        known.sort(key=evaluator.time_of)
        units, least = typical_link(network, known[0]), evaluator.time_of(known[0])
        tables = tangents(network, known, units)
        model = selection_model(network, projects, evaluator.budget, tables, units.flow)
        program = linear_program(model, solver, **OPTIONS)
        counter.count()
        root = relaxed_optimum(model, solver, stop, Tuning(OPTIONS))
        outcome = program.solve(stop=stop, gap=gap / 2)
        evaluator.raise_bound((outcome.bound or 0.0) * units.cost - TOLERANCE * least)
        evaluator.model_figures = model_figures(model, outcome, root, units.cost)
        if outcome.objective is None:
            break
        choice = program.values()[program.columns(model.build.values())] > 0.5
        if projects.investment(choice) > evaluator.budget or choice.tobytes() in tried:
            break
        evaluator.best = choice
        tried.add(choice.tobytes())
        known.append(evaluator.flows(choice))
        if least / _FAR <= evaluator.time_of(known[-1]) <= least * _FAR:
            break
    counter.check()

"""`select --method milp`: the system-optimal design, scored at user equilibrium."""

from typing import Any, NamedTuple

import numpy as np

from roadwright.models.parts.projects import add_investment
from roadwright.models.parts.routing import FLOWS
from roadwright.models.selection import selection_model, tangents, typical_link
from roadwright.network import Flags, Floats
from roadwright.network.commodities import check_size
from roadwright.network.projects.graph import ProjectGraph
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


class Known(NamedTuple):
    """A choice that has been scored, with its flows on a model's graph."""

    value: float
    choice: Flags
    flow: Floats


def scored(evaluator: Evaluator, graph: ProjectGraph, choice: Flags) -> Known:
    is_least = (choice == evaluator.projects.rules.least).all()
    solved = evaluator.scores.committed if is_least else evaluator.solve(choice)
    flow = graph.flows(choice, solved.loading.routing, solved.traffic.flow)
    return Known(evaluator.value_of(choice, solved.score), choice, flow)


def good_choice(evaluator: Evaluator, graph: ProjectGraph) -> Known:
    """A fair choice, found in two solves; or the commitments alone, if that is better."""
    projects = evaluator.projects
    both = projects.rules.least, guess(projects, evaluator.budget, *evaluator.bound_root())
    return min((scored(evaluator, graph, choice) for choice in both), key=lambda known: known.value)


def built_in(model: Any) -> Floats:
    return np.array([built.value or 0.0 for built in model.build.values()])


def system_optimal(evaluator: Evaluator, solver: Solver, gap: float) -> None:
    """The MILP's design is scored at user equilibrium, and its dual bound is the bound.

    Its tangents and its scale come from the flows of known choices. Where its design turns out far
    from the best of those, either may have misled it, so it is solved again with the new flows too.
    """

    graph, projects, counter = (
        ProjectGraph(evaluator.projects),
        evaluator.projects,
        evaluator.counter,
    )
    network = graph.routing
    check_size(network, MOST_VARIABLES, "Use --method exact.")

    def stop() -> object:
        counter.on_solve()
        return counter.stopped()

    known, tried = [good_choice(evaluator, graph)], set()
    for _ in range(_MOST_ROUNDS):
        known.sort(key=lambda each: each.value)
        units, least = typical_link(network, known[0].flow), known[0].value
        tables = tangents(network, [each.flow for each in known], units)
        model = selection_model(graph, evaluator.budget, tables, units.flow)
        add_investment(model, evaluator.cost_weight / units.cost)
        program = linear_program(model, solver, **OPTIONS)
        counter.count()
        root = relaxed_optimum(model, solver, stop, Tuning(OPTIONS))
        outcome = program.solve(stop=stop, gap=gap / 2)
        evaluator.raise_bound((outcome.bound or 0.0) * units.cost - TOLERANCE * least)
        evaluator.model_figures = model_figures(model, outcome, root, units.cost)
        if outcome.objective is None:
            break
        choice = program.values()[program.columns(model.build.values())] > 0.5
        if not projects.fits(choice, evaluator.budget) or choice.tobytes() in tried:
            break
        evaluator.best = choice
        tried.add(choice.tobytes())
        known.append(scored(evaluator, graph, choice))
        if least / _FAR <= known[-1].value <= least * _FAR:
            break
    counter.check()

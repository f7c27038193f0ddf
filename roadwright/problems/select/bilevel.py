"""`select --method bilevel`: one MILP with the drivers' optimum as constraints."""

import math
from dataclasses import dataclass

from roadwright.heuristics.parameters import Range, parameter
from roadwright.models.parts.projects import add_investment
from roadwright.models.parts.scenarios import WORST
from roadwright.models.selection import typical_link
from roadwright.models.selection_bilevel import bilevel_model, block_tables
from roadwright.network import Floats, Routing
from roadwright.network.commodities import check_size
from roadwright.network.projects.graph import ProjectGraph
from roadwright.problems.formulation.programs import scale, solve_for_method
from roadwright.problems.formulation.sizes import Size
from roadwright.problems.select import milp
from roadwright.problems.select.evaluator import Evaluator
from roadwright.solvers.choice import Solver
from roadwright.solvers.solving import Tuning

SIZE = Size("select-ue", 500, "Use select --method exact.")
TUNING = Tuning(milp.OPTIONS)


@dataclass(frozen=True)
class Bilevel:
    segments: int = parameter(32, Range(2, 1024, whole=True))

    def run(self, evaluator: Evaluator, solver: Solver, gap: float) -> None:
        """The bound is the Lagrangian one, which owes nothing to this model."""
        graph, projects = ProjectGraph(evaluator.projects), evaluator.projects
        check_size(network := graph.routing, milp.MOST_VARIABLES, SIZE.instead)
        evaluator.notes += SIZE.warnings(network)
        value, guess, flow = milp.good_choice(evaluator, graph)
        tables = block_tables(graph, flow, self.segments)
        model = bilevel_model(graph, evaluator.budget, tables, self.segments)
        add_investment(model, evaluator.cost_weight)
        scale(model, typical_sizes(network, flow))
        if solve_for_method(model, solver, gap, TUNING, evaluator):
            choice = milp.built_in(model) > 0.5
            if projects.fits(choice, evaluator.budget):
                evaluator.best = choice
        reached = evaluator.model_figures["model_objective"] or math.inf
        if evaluator.counter.stopped() and value < reached:
            evaluator.best = guess
            evaluator.notes.append(
                "The solver had not beaten the first guess, from the Lagrangian relaxation, so "
                "that guess is the answer."
            )
        evaluator.counter.check()


def typical_sizes(network: Routing, flow: Floats) -> dict[str, float]:
    typical = typical_link(network, flow)
    in_trips = (*milp.IN_TRIPS, "block_flow", "blocks_add_up", "block_capacity")
    in_time = ("surcharge", "cost", "least", "block_price", "no_shortcut")
    return (
        dict.fromkeys(in_trips, typical.flow)
        | dict.fromkeys(in_time, typical.time)
        | dict.fromkeys(("strong_duality", "total_time", *WORST), typical.cost)
    )

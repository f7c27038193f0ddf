"""`expand --method mpec` and `milp`: the whole bilevel problem as one model."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.parameters import Range, parameter
from roadwright.models.blocks import Scaling
from roadwright.models.expansion import mpec_model
from roadwright.models.expansion_milp import grid_tables, milp_model
from roadwright.models.parts.data import Tables
from roadwright.models.parts.routing import FLOWS
from roadwright.models.parts.scenarios import WORST
from roadwright.network import Floats, dot
from roadwright.network.commodities import check_size
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.problem import CapacityProblem, Plan
from roadwright.problems.formulation.programs import scale, solve_for_method
from roadwright.problems.formulation.sizes import Size
from roadwright.solvers.choice import Solver
from roadwright.solvers.solving import Tuning

MOST_VARIABLES = 50_000
_INSTEAD = "Use expand --method gradient."


class Program:
    size: ClassVar[Size]
    tuning: ClassVar[Tuning]
    gap: float = 0.0

    def check(self, problem: CapacityProblem) -> None:
        """Refuses a problem that the model cannot hold."""

    def tables(self, problem: CapacityProblem, today: Plan) -> Tables:
        return {}

    def model(self, problem: CapacityProblem, today: Plan, tables: Tables) -> Any:
        raise NotImplementedError

    def run(self, evaluator: Evaluator, solver: Solver) -> None:
        problem, today = evaluator.problem, evaluator.today
        check_size(problem.network, MOST_VARIABLES, _INSTEAD)
        evaluator.notes += self.size.warnings(problem.network)
        model = self.model(problem, today, self.tables(problem, today))
        scale(model, typical_sizes(problem, today))
        if solve_for_method(model, solver, self.gap, self.tuning, evaluator):
            evaluator.unscored = problem.feasible_point(added_in(model, problem))
        evaluator.counter.check()


@dataclass(frozen=True)
class Mpec(Program):
    size = Size("expand", 2_000, _INSTEAD)
    tuning = Tuning(
        ipopt={"tol": 1e-9, "acceptable_tol": 1e-7, "max_iter": 1000},
        steps={"slack": (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8)},
    )

    def model(self, problem: CapacityProblem, today: Plan, tables: Tables) -> Any:
        budget, weight = problem.budget, problem.cost_weight
        return mpec_model(problem.routing, problem.expansion, budget, weight, _typical_link(today))


@dataclass(frozen=True)
class Milp(Program):
    segments: int = parameter(8, Range(2, 1024, whole=True))
    gap: float = parameter(1e-4, Range(0, 1))  # within the model

    size = Size("expand-milp", 40, _INSTEAD)
    tuning = Tuning({"mip_abs_gap": 0.0})

    def check(self, problem: CapacityProblem) -> None:
        if not problem.time.is_of_ratio.all():
            raise InputError(
                "The MILP's grid needs times that depend on flow / capacity alone, so it takes no "
                "preload and no Akcelik function. Use --method gradient, or the MPEC."
            )

    def tables(self, problem: CapacityProblem, today: Plan) -> Tables:
        return grid_tables(problem.routing, problem.expansion, today.traffic.flow, self.segments)

    def model(self, problem: CapacityProblem, today: Plan, tables: Tables) -> Any:
        budget, weight = problem.budget, problem.cost_weight
        return milp_model(problem.routing, problem.expansion, budget, weight, tables, self.segments)


def added_in(model: Any, problem: CapacityProblem) -> Floats:
    """For each candidate. An interior-point method leaves a trace on all, which is dropped."""
    routing, link, values = problem.routing, problem.expansion.link, model.added.extract_values()
    copied = np.array([values.get(name) or 0.0 for name in routing.links.id])
    added = (routing.own(copied) / routing.capacity_factor).max(axis=0)[link]
    return np.where(added > 1e-6 * problem.network.links.capacity[link], added, 0.0)


def typical_sizes(problem: CapacityProblem, today: Plan) -> dict[str, float]:
    link = _typical_link(today)
    in_trips = (
        *FLOWS,
        "added",
        "one_design",
        "volume_to_capacity",
        "flow_on_grid",
        "added_on_grid",
        "only_if_used",
    )
    in_time = (
        "cost",
        "least",
        "reduced_cost",
        "delay",
        "no_shortcut",
        "cost_on_grid",
        "used_if_shortest",
    )
    in_both = ("time", "time_on_grid", "complementarity", "total_cost", *WORST)
    in_money = ("investment", "construction", "investment_on_grid", "within_budget")
    expansion = problem.expansion
    spent = expansion.costs(
        np.minimum(expansion.most, problem.network.links.capacity[expansion.link])
    )
    money = min(
        float(np.median(spent[spent > 0])) if spent.any() else 1.0, problem.budget or np.inf
    )
    groups = (in_trips, link.flow), (in_time, link.time), (in_both, link.cost), (in_money, money)
    return {name: size for names, size in groups for name in names}


def _typical_link(today: Plan) -> Scaling:
    """The mean flow and time of the links in use."""
    flow = today.traffic.flow
    time = dot(flow, today.time.value(flow)) / flow.sum()
    return Scaling(float(flow[flow > 0].mean()), float(time) or 1.0)

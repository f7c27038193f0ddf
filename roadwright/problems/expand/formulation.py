"""The models of added capacity: an MPEC, and a MILP that approximates it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.network.commodities import check_size
from roadwright.problems.engines import warm_up
from roadwright.problems.expand import programs
from roadwright.problems.expand.cases import capacity_problems
from roadwright.problems.expand.engines import make_engines
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.problems.expand.result import ExpandResult
from roadwright.problems.expand.shortcuts import bound_by_relaxation
from roadwright.problems.expand.tables import as_result
from roadwright.problems.formulation.base import Formulation
from roadwright.problems.formulation.programs import size_of
from roadwright.problems.formulation.request import Request
from roadwright.problems.formulation.sizes import checked_segments
from roadwright.problems.result import Result
from roadwright.problems.run import Run
from roadwright.stop import Stop
from roadwright.wording import figure


class _Widening(Formulation):
    kind = ExpandResult
    design = frozenset({"added", "investment"})

    def _prepare(
        self,
        program: programs.Program,
        budget: Any = None,
        cost_weight: Any = None,
        roads_only: bool = False,
    ) -> None:
        check_size(self.network, programs.MOST_VARIABLES, program.size.instead)
        problem, *more = capacity_problems(self.network, budget, cost_weight, None, roads_only)
        if more:
            raise InputError(
                "A model has one --budget or --cost-weight. To sweep it, set its parameter."
            )
        program.check(problem)
        self._program, self._problem, limited = program, problem, budget is not None
        self.settings["budget"] = problem.budget if limited else None
        self.settings["cost_weight"] = None if limited else problem.cost_weight
        self.settings["roads_only"] = bool(roads_only)
        self.warnings += program.size.warnings(self.network)
        warm_up()
        self._today = _evaluator(problem).today
        self.tables = program.tables(problem, self._today)
        self.typical = programs.typical_sizes(problem, self._today)

    def build(self) -> Any:
        return self._program.model(self._problem, self._today, self.tables)

    def score(self, request: Request, bound: float | None) -> Result:
        """The bound is that of the system-optimal relaxation, which owes nothing to this model."""
        problem, notes = self._problem, list(self.warnings)
        added = programs.added_in(request.model, problem)
        if request.changes.widened:  # the user may have lifted any limit
            expansion = replace(problem.expansion, most=np.maximum(problem.expansion.most, added))
            problem = replace(problem, expansion=expansion, budget=np.inf)
        evaluator = _evaluator(problem)
        plan = evaluator.judged(problem.feasible_point(added), None)
        evaluator.impose(plan)
        if (cost := problem.expansion.investment(added)) > problem.budget * (1 + 1e-4):
            notes.append(
                f"The model's design truly costs {figure(cost)}. It was scaled down to the budget."
            )
        with suppress(Stop):
            bound_by_relaxation(evaluator, 1.0)
        evaluator.notes = notes
        result = as_result(
            evaluator, plan, "converged", request.run.seconds, self.run_settings(request)
        )
        tables = {name: table for name, table in result._tables.items() if name != "history"}
        return replace(result, evaluations=1, model_size=size_of(request.model), _tables=tables)


class Mpec(_Widening):
    takes = ("budget", "cost_weight", "roads_only")
    tuning = programs.Mpec.tuning

    def prepare(self, **keywords: Any) -> None:
        self._prepare(programs.Mpec(), **keywords)


class Milp(_Widening):
    takes = (*Mpec.takes, "segments")
    tuning = programs.Milp.tuning
    gap = programs.Milp.gap
    is_approximation = True

    def prepare(self, segments: int = programs.Milp.segments, **keywords: Any) -> None:
        self.settings["segments"] = checked_segments(segments)
        self._prepare(programs.Milp(self.settings["segments"]), **keywords)


def _evaluator(problem: CapacityProblem) -> Evaluator:
    return Evaluator(problem, make_engines(problem), Run(None, None), None)

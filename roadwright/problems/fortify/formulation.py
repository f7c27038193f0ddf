"""The master problem of fortification, as a model that users may change."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from itertools import zip_longest
from typing import Any

import pyomo.environ as pyo

from roadwright.errors import InputError
from roadwright.models.blocks import Scaling
from roadwright.models.fortification import add_cuts, master_model
from roadwright.network.lanes import lane_budgets
from roadwright.network.settings import LEAST_GAP
from roadwright.problems.engines import warm_up
from roadwright.problems.formulation.base import formulation_of
from roadwright.problems.formulation.request import Request
from roadwright.problems.fortify.methods import FortificationRun
from roadwright.problems.fortify.result import FortifyResult
from roadwright.problems.fortify.stepping import Steps
from roadwright.problems.fortify.tables import design_figures
from roadwright.problems.result import Result
from roadwright.problems.stress.formulation import InterdictionMilp, LaneFormulation
from roadwright.problems.stress.path_lp import PathProgram
from roadwright.problems.stress.problem import Attacker
from roadwright.solvers.linear import check_solver
from roadwright.stop import SolveCounter, Stop
from roadwright.wording import count, figure


class Fortification(LaneFormulation):
    kind = FortifyResult
    takes = (*InterdictionMilp.takes, "budget")
    design = frozenset({"added"})
    gap = 0.01

    def prepare(
        self,
        loss: Any = None,
        formulation: str = "hull",
        prices: Any = None,
        blocks: int | None = None,
        budget: Any = None,
    ) -> None:
        self._prepare(loss, formulation, prices, blocks, adding=True)
        if budget is None:
            raise InputError("--model fortify needs --budget: the most to spend on lanes.")
        (self.settings["budget"],) = lane_budgets([budget], self._lanes)
        cost = Scaling.of(self.network._routing, self._blocks).cost
        self.typical = dict.fromkeys(("worst", "cuts", "worst_case"), cost)

    def build(self) -> Any:
        return master_model(
            self.network._routing, self._lanes, self.settings["budget"], self.settings["loss"]
        )

    def solve(self, request: Request) -> Result:
        model, rules, notes = request.model, self._without_cuts(request), []
        if len(model.cuts):
            notes.append(
                f"The model's {count(len(model.cuts), 'cut')} went unused: a search finds its own."
            )
        if not rules.changes.is_another_problem:  # fortify's own cuts are far stronger
            result: Result = self._search(rules).solve((*self.warnings, *notes))
            added = result._tables["links"]["lanes_added"]
            model.added.set_values(dict(zip_longest(model.links, added, fillvalue=0)))
            model.worst.set_value(result.objective)
            return result
        steps = self.steps(rules)
        outcome, (_, point, chosen) = steps.run(request.gap)
        for variable in model.component_data_objects(pyo.Var):
            variable.set_value(point.find_component(variable).value, skip_validation=True)
        today = Attacker(chosen.interdiction, self._lanes.least_added)
        today.score(chosen.worst.lanes, insist=True)
        figures, unscored = design_figures(chosen, today.worst)
        result = self.result(
            rules, *notes, *unscored, bound=None, ceiling=chosen.upper_bound, **figures
        )
        result = replace(result, evaluations=chosen.interdiction.counter.evaluations)
        return self.as_another_problem(rules, result, outcome)

    def steps(self, request: Request) -> Steps:
        check_solver(request.solver)
        warm_up()
        request.run.start_clock()
        counter = SolveCounter(lambda: request.run.stopped, None)
        counter.on_solve = lambda: request.run.report("solving", evaluations=counter.evaluations)
        finer = replace(request, gap=request.gap / 10)
        return Steps(
            finer, self.interdiction(request.solver, counter), self.settings["formulation"]
        )

    def completed(self, request: Request) -> tuple[Any, list[str]]:
        """A master with no cuts says nothing, so this is a copy with those of an exact search."""
        rules = self._without_cuts(request)
        try:
            if rules.changes.is_another_problem:
                self.steps(rules).run(request.gap)
                return rules.model, ["This is the master problem, with the cuts of a search."]
            search, model = self._search(rules), request.model.clone()
        except Stop:
            return request.model, ["The time was up before the first cut, so the model has none."]
        found = search.solve(())
        add_cuts(model, *search.master.cuts.rows(0, 1, clip=False))
        note = "This is the master problem, with the cuts of an exact search."
        if (found.gap or 0) > 2 * LEAST_GAP:
            lower_bound = figure(found.bound or 0, rounding=ROUND_FLOOR)
            upper_bound = figure(found.ceiling or 0, rounding=ROUND_CEILING)
            note += (
                f" Its optimum is a lower bound, between {lower_bound} and {upper_bound}. A longer "
                "--time-limit or a finer --gap brings it nearer the true optimum."
            )
        return model, [note]

    def _without_cuts(self, request: Request) -> Request:
        """A bound may rest only on cuts that are known to be valid."""
        rules = request.model.clone()
        rules.cuts.clear()
        changes = formulation_of(rules)[1].changes(rules)
        if not changes.variables <= self.design:  # `worst` is then more than what is minimised
            changes = changes._replace(widened=list(dict.fromkeys([*changes.widened, "worst"])))
        return replace(request, model=rules, changes=changes)

    def _search(self, request: Request) -> FortificationRun:
        check_solver(request.solver)
        settings = self.run_settings(request) | {"method": "exact", "evaluations": None}
        warm_up()
        request.run.start_clock()
        program = PathProgram(self.network._routing, self._blocks, request.solver)
        return FortificationRun(program, self._lanes, settings, request.run, request.model)

"""The master problem of fortification, as a model that users may narrow."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any

from roadwright.errors import InputError
from roadwright.models.fortification import add_cuts, master_model
from roadwright.network.lanes import lane_budgets
from roadwright.network.settings import LEAST_GAP
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.engines import warm_up
from roadwright.problems.formulation import Request, formulation_of
from roadwright.problems.fortify.master import Rules
from roadwright.problems.fortify.methods import FortificationRun
from roadwright.problems.fortify.result import FortifyResult
from roadwright.problems.stress.formulation import InterdictionMilp, LaneFormulation
from roadwright.solvers.other import find_solver
from roadwright.stop import Stop
from roadwright.wording import figure


class Fortification(LaneFormulation):
    kind = FortifyResult
    takes = (*InterdictionMilp.takes, "budget")
    design = frozenset({"added"})
    gap = 0.01

    def build(
        self,
        loss: Any = None,
        formulation: str = "hull",
        prices: Any = None,
        blocks: int | None = None,
        budget: Any = None,
    ) -> Any:
        self._prepare(loss, formulation, prices, blocks, adding=True)
        if budget is None:
            raise InputError("--model fortify needs --budget: the most to spend on lanes.")
        (self.settings["budget"],) = lane_budgets([budget], self._lanes)
        return master_model(self.network, self._lanes, self.settings["budget"])

    def solve(self, request: Request) -> FortifyResult:
        result = self._search(request).solve(tuple(self.warnings))
        model, added = request.model, result._tables["links"]["lanes_added"]
        model.added.set_values(dict(zip(model.links, added, strict=True)))
        model.worst.set_value(result.objective)
        return result

    def completed(self, request: Request) -> tuple[Any, list[str]]:
        """A master with no cuts says nothing, so this is a copy with those of an exact search."""
        try:
            search, model = self._search(request), request.model.clone()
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

    def _search(self, request: Request) -> FortificationRun:
        if request.solver not in (None, "highs"):
            find_solver(request.solver)
        rules = request.model.clone()
        rules.cuts.clear()  # a bound may rest only on cuts that are known to be valid
        changes = formulation_of(rules)[1].changes(rules)
        if not changes.variables <= self.design:
            raise InputError(
                "A side constraint of fortify may use added and variables of your own, but not "
                "worst. Take it out."
            )
        settings = self.run_settings(replace(request, changes=changes))
        settings |= {"method": "exact", "evaluations": None}
        warm_up()
        request.run.start_clock()
        program = FlowProgram(self.network, self._blocks)
        return FortificationRun(
            program, self._lanes, settings, request.run, Rules(rules, request.solver)
        )

"""The models of the worst loss of lanes, and of the lanes that withstand it."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.models.fortification import master_model
from roadwright.models.interdiction import FORMULATIONS
from roadwright.models.interdiction_milp import worst_loss_model
from roadwright.models.naming import link_values
from roadwright.network.lanes import find_lanes, lane_defaults
from roadwright.network.settings import amount, check_choice
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.claims import checked
from roadwright.problems.engines import warm_up
from roadwright.problems.formulation import Formulation, Request, formulation_of
from roadwright.problems.fortify.master import Rules
from roadwright.problems.fortify.methods import FortificationRun
from roadwright.problems.fortify.solve import lane_budgets
from roadwright.problems.result import Answer
from roadwright.problems.stress import result as setup
from roadwright.problems.stress.problem import Attacker, Interdiction
from roadwright.solvers.other import find_solver
from roadwright.stop import SolveCounter, Stop
from roadwright.wording import figure


class _Lanes(Formulation):
    def _prepare(self, loss: Any, formulation: str, prices: Any, blocks: int | None) -> None:
        name, network = self.settings["model"], self.network
        if loss is None:
            raise InputError(f"--model {name} needs --loss: the most lanes that are lost.")
        check_choice("formulation", formulation, FORMULATIONS)
        FlowProgram.check_size(network)
        self._lanes = find_lanes(network.links)
        self._blocks, pricing = setup.price_blocks(network, prices, blocks, None)
        (limit,) = setup.loss_limits(amount("loss", loss), self._lanes)
        self.settings |= {"loss": limit, "formulation": formulation, **pricing}
        self.warnings += lane_defaults(network.links, losing=True, adding=name == "fortify")


class WorstLoss(_Lanes):
    takes = ("loss", "formulation", "prices", "blocks")
    design = frozenset({"lost", "partial", "part_lost"})

    def build(
        self,
        loss: Any = None,
        formulation: str = "hull",
        prices: Any = None,
        blocks: int | None = None,
    ) -> Any:
        self._prepare(loss, formulation, prices, blocks)
        limit = self.settings["loss"]
        warm_up()
        return worst_loss_model(self.network, self._blocks, self._lanes, limit, formulation)

    def solve(self, request: Request) -> Answer:
        """The loss is scored again by the flow LP: a big M can mislead a solver."""
        network, lanes, outcome = self.network, self._lanes, request.linear()
        program = FlowProgram(network, self._blocks)
        interdiction = Interdiction(
            program, lanes, self.settings["loss"], SolveCounter(lambda: None, None)
        )
        lost = link_values(network, request.model.lanes_lost) - lanes.least_lost
        lost = np.clip(lost.round(9), 0.0, interdiction.most)
        lost *= min(interdiction.limit / (lost.sum() or 1.0), 1.0)
        intact, worst = (
            Attacker(interdiction, 0 * lost).score(0 * lost),
            Attacker(interdiction, 0 * lost),
        )
        cost, bound, notes = worst.score(lost).cost, outcome.bound, self.unproved(request)
        bound = None if notes else bound
        links, figures, unscored = setup.under_worst_loss(worst, intact.flows)
        answer = self.answer(
            request,
            request.proved(cost, bound),
            *notes,
            *unscored,
            study="stress",
            bound=bound,
            objective_before=intact.cost,
            _tables={"links": links},
            **figures,
        )
        return checked(answer, upper=True)


class Fortification(_Lanes):
    takes = (*WorstLoss.takes, "budget")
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
        self._prepare(loss, formulation, prices, blocks)
        if budget is None:
            raise InputError("--model fortify needs --budget: the most to spend on lanes.")
        (self.settings["budget"],) = lane_budgets([budget], self._lanes)
        return master_model(self.network, self._lanes, self.settings["budget"])

    def solve(self, request: Request) -> Answer:
        answer = self._search(request).solve(tuple(self.warnings))
        model, added = request.model, answer._tables["links"]["lanes_added"]
        model.added.set_values(dict(zip(model.links, added, strict=True)))
        model.worst.set_value(answer.objective)
        return answer

    def completed(self, request: Request) -> tuple[Any, list[str]]:
        """A master with no cuts says nothing, so this is a copy with those of an exact search."""
        try:
            search, model = self._search(request), request.model.clone()
        except Stop:
            return request.model, ["The time was up before the first cut, so the model has none."]
        found = search.solve(())
        search.master.write_cuts(model)
        note = "This is the master problem, with the cuts of an exact search."
        if (found.gap or 0) > 2 * setup.LEAST_GAP:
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
        rules.cuts.clear()  # a floor may rest only on cuts that are known to be valid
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

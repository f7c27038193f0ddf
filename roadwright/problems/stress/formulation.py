"""The interdiction MILP: the worst loss of lanes."""

from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.models.interdiction import FORMULATIONS
from roadwright.models.interdiction_milp import worst_loss_model
from roadwright.network import check_choice
from roadwright.network.indexing import link_values
from roadwright.network.lanes import find_lanes, lane_defaults, loss_limits
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.assign.pricing import price_blocks
from roadwright.problems.claims import checked
from roadwright.problems.engines import warm_up
from roadwright.problems.formulation import Formulation, Request
from roadwright.problems.result import Result
from roadwright.problems.stress.problem import Attacker, Interdiction
from roadwright.problems.stress.result import StressResult
from roadwright.problems.stress.tables import under_worst_loss
from roadwright.stop import SolveCounter


class LaneFormulation(Formulation):
    def _prepare(
        self, loss: Any, formulation: str, prices: Any, blocks: int | None, *, adding: bool = False
    ) -> None:
        name, network = self.settings["model"], self.network
        if loss is None:
            raise InputError(f"--model {name} needs --loss: the most lanes that are lost.")
        check_choice("formulation", formulation, FORMULATIONS)
        FlowProgram.check_size(network)
        self._lanes = find_lanes(network.links)
        self._blocks, pricing = price_blocks(network, prices, blocks, None)
        (limit,) = loss_limits([loss], self._lanes)
        self.settings |= {"loss": limit, "formulation": formulation, **pricing}
        self.warnings += lane_defaults(network.links, losing=True, adding=adding)


class InterdictionMilp(LaneFormulation):
    kind = StressResult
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

    def solve(self, request: Request) -> Result:
        """The loss is scored again by the flow LP: a big M can mislead a solver."""
        network, lanes, outcome = self.network, self._lanes, request.linear()
        program = FlowProgram(network, self._blocks)
        interdiction = Interdiction(
            program, lanes, self.settings["loss"], SolveCounter(lambda: None, None)
        )
        lost = link_values(network.links, request.model.lanes_lost) - lanes.least_lost
        lost = np.clip(lost.round(9), 0.0, interdiction.most)
        lost *= min(interdiction.limit / (lost.sum() or 1.0), 1.0)
        intact, worst = (
            Attacker(interdiction, 0 * lost).score(0 * lost),
            Attacker(interdiction, 0 * lost),
        )
        cost, bound, notes = worst.score(lost).cost, outcome.bound, self.unproved(request)
        bound = None if notes else bound
        links, figures, unscored = under_worst_loss(worst, intact.flows)
        result = self.result(
            request,
            request.proved(cost, bound),
            *notes,
            *unscored,
            bound=bound,
            objective_before=intact.cost,
            _tables={"links": links},
            **figures,
        )
        return checked(result)

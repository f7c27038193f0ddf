"""The interdiction MILP: the worst loss of lanes."""

from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.models.closures import closure_model
from roadwright.models.interdiction import FORMULATIONS
from roadwright.models.interdiction_milp import worst_loss_model
from roadwright.network import check_choice, whole
from roadwright.network.indexing import link_values
from roadwright.network.lanes import find_lanes, lane_defaults, loss_limits
from roadwright.network.roads import find_roads
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.assign.pricing import price_blocks
from roadwright.problems.closures import milp
from roadwright.problems.closures.scores import Closures, Scoring
from roadwright.problems.closures.tables import closure_figures
from roadwright.problems.engines import warm_up
from roadwright.problems.formulation.base import Formulation
from roadwright.problems.formulation.request import Request
from roadwright.problems.result import Result
from roadwright.problems.run import Controls, Run
from roadwright.problems.stress.path_lp import PathProgram
from roadwright.problems.stress.problem import Attacker, Interdiction
from roadwright.problems.stress.result import StressResult
from roadwright.problems.stress.scope import interdicted
from roadwright.problems.stress.tables import under_worst_loss
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.stop import SolveCounter


class LaneFormulation(Formulation):
    def _prepare(
        self, loss: Any, formulation: str, prices: Any, blocks: int | None, *, adding: bool = False
    ) -> None:
        name, network = self.settings["model"], interdicted(self.network)
        if loss is None:
            raise InputError(f"--model {name} needs --loss: the most lanes that are lost.")
        check_choice("formulation", formulation, FORMULATIONS)
        FlowProgram.check_size(network)
        self._lanes = find_lanes(network.links)
        self._blocks, pricing = price_blocks(network, prices, blocks)
        (limit,) = loss_limits([loss], self._lanes)
        self.settings |= {"loss": limit, "formulation": formulation, **pricing}
        self.warnings += lane_defaults(self.network.links, losing=True, adding=adding)

    def interdiction(self, solver: Solver, counter: SolveCounter) -> Interdiction:
        program = PathProgram(self.network._routing, self._blocks, solver)
        return Interdiction(program, self._lanes, self.settings["loss"], counter)


class InterdictionMilp(LaneFormulation):
    kind = StressResult
    takes = ("loss", "formulation", "prices", "blocks")
    design = frozenset({"lost", "partial", "part_lost"})

    def prepare(
        self,
        loss: Any = None,
        formulation: str = "hull",
        prices: Any = None,
        blocks: int | None = None,
    ) -> None:
        self._prepare(loss, formulation, prices, blocks)
        warm_up()

    def build(self) -> Any:
        loss, formulation = self.settings["loss"], self.settings["formulation"]
        return worst_loss_model(self.network._routing, self._blocks, self._lanes, loss, formulation)

    def score(self, request: Request, bound: float | None) -> Result:
        """The loss is scored again by the flow LP: a big M can mislead a solver."""
        interdiction = self.interdiction(DEFAULT, SolveCounter(lambda: None, None))
        lost = (
            link_values(self.network._routing.links, request.model.lanes_lost)
            - self._lanes.least_lost
        )
        lost = np.clip(lost.round(9), 0.0, interdiction.most)
        if not request.changes.widened:
            lost *= min(interdiction.limit / (lost.sum() or 1.0), 1.0)
        intact = Attacker(interdiction, 0 * lost).score(0 * lost)
        (worst := Attacker(interdiction, 0 * lost)).score(lost)
        figures, unscored = under_worst_loss(worst, intact.flows)
        figures |= {"bound": bound, "objective_before": intact.cost}
        return self.result(request, *unscored, **figures)


class ClosureMilp(Formulation):
    kind = StressResult
    takes = ("closures", "prices", "blocks", "unserved_cost")
    design = frozenset({"closed"})
    tuning = milp.TUNING

    def prepare(
        self,
        closures: Any = None,
        prices: Any = None,
        blocks: int | None = None,
        unserved_cost: Any = None,
    ) -> None:
        if closures is None:
            raise InputError("--model closures needs --closures: the most roads that are closed.")
        self._routing = routing = interdicted(self.network)
        FlowProgram.check_size(routing)
        self._blocks, pricing = price_blocks(routing, prices, blocks)
        scoring, controls = (
            Scoring.checked(unserved_cost, None, None),
            Controls(None, None, 0, None),
        )
        self.settings |= {
            "closures": whole("closures", closures),
            **pricing,
            "unserved_cost": scoring.unserved_cost,
        }
        warm_up()
        self._closures = Closures(
            find_roads(self.network), 0.0, scoring, controls, Run(None, None), None
        )
        self.tables = {"unserved_cost": {None: self._closures.scorer.price}}
        self.typical = milp.typical_sizes(routing, self._blocks)

    def build(self) -> Any:
        roads, price = self._closures.roads, self._closures.scorer.price
        return closure_model(self._routing, roads, self._blocks, self.settings["closures"], price)

    def score(self, request: Request, bound: float | None) -> Result:
        """The closure is scored again by the flow LP, and at equilibrium."""
        closure, roads = milp.closed_in(request.model), len(self._closures.roads)
        attack = milp.BlockAttack(self._closures, self._routing, self._blocks, roads, DEFAULT, 0.0)
        figures = {
            "objective": attack.value(closure),
            "objective_before": attack.value(()),
            "bound": bound,
        }
        return self.result(request, **figures, **closure_figures(self._closures, closure))

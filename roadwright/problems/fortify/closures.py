"""`fortify --closures`: the roads to protect against the worst closure."""

import itertools
from typing import Any

import numpy as np

from roadwright.network import Network
from roadwright.network.settings import budget_amount, with_slack
from roadwright.problems.claims import no_answer
from roadwright.problems.closures.protection import SAME, protect
from roadwright.problems.closures.study import ClosureStudy, Request, closure_counts
from roadwright.problems.closures.tables import closure_figures, road_table
from roadwright.problems.fortify.result import FortifyResult
from roadwright.problems.result import Status, proven_gap
from roadwright.problems.sweep import listed, sweep
from roadwright.stop import Stop


def protected_roads(
    network: Network, closures: object, budget: Any, request: Request
) -> FortifyResult:
    sizes, study = closure_counts(closures), ClosureStudy(network, request)
    exposed, cost = study.exposed, study.roads.protect_cost
    budgets = [budget_amount(each, float(cost[exposed].sum())) for each in listed("budget", budget)]

    def solve(case: tuple[int, float]) -> FortifyResult:
        run.start_clock()
        settings = study.settings(case[0], budget=case[1])
        try:
            attack = study.attack(case[0])
            roads, worst, stopped = protect(attack, exposed, cost, with_slack(case[1]))
            chosen = np.flatnonzero(roads).tolist()
            table = {**road_table(attack.closures, chosen), "cost": cost[chosen].tolist()}
            figures = closure_figures(
                attack.closures, worst, {"protected": table}, protected=study.roads.flags(chosen)
            )
        except Stop:
            return no_answer(FortifyResult, network, settings, run)
        value, before = attack.value(worst), attack.value(attack.worst(exposed))
        ceiling, today = attack.ceiling(exposed & ~roads), attack.ceiling(exposed)
        bound, gap = value * (1 - SAME), proven_gap(ceiling, value)
        status: Status = (
            "optimal" if gap is not None and gap <= request.gap else stopped or "converged"
        )
        return FortifyResult(
            network=network,
            status="interrupted" if run.interrupted else status,
            objective=value,
            bound=bound,
            ceiling=None if ceiling is None else max(ceiling, value),
            objective_before=before,
            benefit=before - value,
            benefit_bound=None if today is None else max(today, before) - bound,
            investment=float(cost[chosen].sum()),
            seconds=run.seconds,
            evaluations=attack.closures.counter.evaluations,
            settings=settings,
            warnings=study.warnings(attack),
            **figures,
        )

    with study.running() as run:
        return sweep(list(itertools.product(sizes, budgets)), solve)

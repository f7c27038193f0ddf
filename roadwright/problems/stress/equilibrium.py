"""`stress --loss --model ue`: a search for the worst loss of lanes with drivers at equilibrium.

It starts from the flow LP's answers. A loss is an order of the links, in which each loses all that
it can until the lanes are used up, and a move puts another link in the place of one.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.network import Floats, Network, check_choice, data_warnings
from roadwright.network.lanes import find_lanes, lane_defaults, loss_limits
from roadwright.network.roads import Roads
from roadwright.problems.claims import no_answer
from roadwright.problems.closures.scorer import Loss
from roadwright.problems.closures.scores import Closures, cluster_of
from roadwright.problems.closures.study import Request
from roadwright.problems.closures.tables import loss_figures
from roadwright.problems.result import Status
from roadwright.problems.run import Run, run_settings
from roadwright.problems.stress.result import StressResult
from roadwright.problems.sweep import listed, sweep
from roadwright.stop import Stop

_LP_METHODS = ("exact", "swap", "vc", "congestion")
_LP_SHARE = 0.4  # of the time limit
_SEARCH_WORK, _LEAST_WIDTH = 2_000_000, 10  # for one link's rivals, in solves × origins × links


def worst_lanes(
    network: Network, loss: Any, request: Request, by_flow_lp: Callable[[Request], StressResult]
) -> StressResult:
    check_choice("method", request.method, _LP_METHODS)
    limits, controls = (
        loss_limits(listed("loss", loss), find_lanes(network.links)),
        request.controls,
    )
    notes = [*data_warnings(network), *lane_defaults(network.links, losing=True)]
    answers, taken = [], 0.0
    for method in dict.fromkeys([request.method, "congestion"]):
        share = controls.time_limit and _LP_SHARE * controls.time_limit / 2
        try:
            found = by_flow_lp(
                request._replace(method=method, controls=controls._replace(time_limit=share))
            )
        except InputError as error:
            notes.append(f"The search starts without the flow LP's answer. {error.message}")
            break
        answers += [case for case in found.sweep or [found] if case.total_time is not None]
        taken += found.seconds / len(limits)
        if found.status == "interrupted":
            break

    def solve(limit: float) -> StressResult:
        run.start_clock(taken)
        own = {"loss": limit, "model": "ue", "method": request.method, "gap": request.gap}
        settings = run_settings(network, **own, **request.scoring._asdict(), **controls._asdict())
        starts = [
            np.array(case._tables["links"]["lanes_lost"])
            for case in answers
            if case.settings["loss"] == limit
        ]
        status: Status = "converged"
        try:
            search = _Search(
                Closures(Roads(network, (), ()), 0.0, request.scoring, controls, run, client), limit
            )
            try:
                search.run(starts)
            except Stop as stop:
                status = stop.status
            solved = search.closures.judged(search.loss(search.worst))
        except Stop:
            return no_answer(StressResult, network, settings, run)
        return StressResult(
            network=network,
            status="interrupted" if run.interrupted else status,
            objective=solved.score.total,
            bound=None,
            seconds=run.seconds,
            evaluations=search.closures.counter.evaluations,
            objective_before=search.closures.today.score.total,
            settings=settings,
            warnings=tuple(notes),
            **loss_figures(search.closures, solved, {}, lanes_lost=search.worst),
        )

    with cluster_of(request.scoring) as client, Run(controls.time_limit, request.progress) as run:
        run.interrupted = any(case.status == "interrupted" for case in answers)
        return sweep(limits, solve)


class _Search:
    def __init__(self, closures: Closures, limit: float) -> None:
        self.closures, links = closures, closures.roads.network.links
        self._lanes = lanes = find_lanes(links)
        self._most = (lanes.most_lost - lanes.least_lost) * links.open
        self._limit = limit - lanes.least_lost.sum()
        self._width = max(_SEARCH_WORK // closures.scorer.work, _LEAST_WIDTH)
        self.worst, self._total, self._tried = lanes.least_lost, -math.inf, set[bytes]()
        closures.stage = f"loss {limit:g}"

    def loss(self, lost: Floats) -> Loss:
        links, left = np.flatnonzero(lost), 1 - lost / self._lanes.count
        return Loss(links, np.where(left < 1e-9, 0.0, left)[links], max(self._total, 0.0))

    def run(self, starts: list[Floats]) -> None:
        self._try([self.worst, *starts, self._filled(self._busiest(self.worst))])
        before = -math.inf
        while self._total > before * (1 + 1e-9):
            before, busiest = self._total, self._busiest(self.worst)
            for link in self._order(self.worst):
                kept = [each for each in self._order(self.worst) if each != link]
                rivals = [each for each in busiest if each not in kept][: self._width]
                orders = [order for k in rivals for order in ([k, *kept, link], [*kept, k, link])]
                self._try([self._filled([*order, *busiest]) for order in orders])

    def _order(self, lost: Floats) -> list[int]:
        share = (lost - self._lanes.least_lost) / np.where(self._most > 0, self._most, np.inf)
        order: list[int] = np.argsort(-share, kind="stable")[: np.count_nonzero(share > 0)].tolist()
        return order

    def _busiest(self, lost: Floats) -> list[int]:
        """By the time that is spent on each lane under a loss."""
        loading = self.closures.judged(self.loss(lost)).loading
        spent = loading.mean(loading.flow * loading.time) / self._lanes.count
        return [link for link in np.argsort(-spent, kind="stable").tolist() if self._most[link] > 0]

    def _filled(self, order: list[int]) -> Floats:
        lost, links = self._lanes.least_lost.copy(), list(dict.fromkeys(order))
        most = self._most[links]
        lost[links] += np.clip(self._limit - (np.cumsum(most) - most), 0.0, most)
        return lost

    def _try(self, losses: list[Floats]) -> None:
        new = {key: lost for lost in losses if (key := lost.tobytes()) not in self._tried}
        self._tried |= new.keys()
        for lost, rating in zip(
            new.values(), self.closures.rate(list(map(self.loss, new.values()))), strict=True
        ):
            if rating.is_exact and rating.total > self._total:
                self.worst, self._total = lost, rating.total

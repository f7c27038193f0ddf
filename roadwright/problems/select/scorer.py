"""What a choice of projects does to the links."""

from dataclasses import replace

import numpy as np

from roadwright.assignment.engine import Watch
from roadwright.network import Flags, Routing, dot
from roadwright.network.damage import capacity_left, is_damaged, passable
from roadwright.network.projects.changes import SIZES, is_charge
from roadwright.network.projects.choices import Projects
from roadwright.network.routing.compiling import compile_routing
from roadwright.problems.scoring.scorer import Score, Scorer, Start, Supply
from roadwright.problems.select.money import Prices
from roadwright.report.traffic import Loading


class PlanScorer(Scorer[Flags]):
    """Its `routing` has every link open, and none changed."""

    def __init__(self, projects: Projects, prices: Prices | None) -> None:
        self.projects, self.prices = projects, prices
        own = [project for project, _, change in projects.changes if change.values.keys() - SIZES]
        self._recompiling = np.isin(np.arange(len(projects)), own)
        super().__init__(projects.network, self._compiled(np.zeros(len(projects), np.bool_)))

    def supply(self, choice: Flags) -> Supply:
        (links, closed), is_other = self.projects.links(choice), (choice & self._recompiling).any()
        routing = self._compiled(choice) if is_other else self.routing
        capacity = links.capacity if routing.is_plain else routing.capacities(links.capacity)
        if is_damaged(self.network):
            closed = closed | (capacity_left(self.network, links) == 0)
        shut = routing.spread(closed | self.projects.absent(choice))
        return Supply(routing, routing.time.at(capacity), shut, bool(is_other or closed.any()))

    def money(self, loading: Loading) -> float:
        """The present value of all time and distance."""
        if (prices := self.prices) is None:
            return 0.0
        routing, lost = loading.routing, 0.0
        flows = loading.class_flows * routing.by_link(routing.weight)
        if loading.served is not None:
            trips = routing.vehicles.only(~loading.served[routing.pair])
            lost = dot(trips.trips * routing.weight[trips.scenario], prices.time[trips.user_class])
        time, length = (
            (flows * each).sum(axis=1)
            for each in (loading.time, np.nan_to_num(routing.links.length))
        )
        return dot(prices.time, time) + dot(prices.length, length) + self.price * lost

    def score(self, choice: Flags, start: Start, watch: Watch) -> Score:
        return self.solve(choice, start, self.gap, watch).score

    def _compiled(self, choice: Flags) -> Routing:
        projects, links = self.projects, self.projects.links(choice)[0]
        gated = [link for _, link, change in projects.changes if any(map(is_charge, change.values))]
        links = replace(links, build_cost=links.build_cost * np.nan)
        network = replace(passable(projects.network), links=links)
        return compile_routing(network, np.isin(np.arange(len(links)), gated))

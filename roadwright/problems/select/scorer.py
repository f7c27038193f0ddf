"""Scores any choice of projects at user equilibrium, on one graph that has all their links."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadwright.assignment.engine import Equilibrium, Watch, never
from roadwright.assignment.path_based.engine import NativeEngine
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.graph import build_pairs
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Flags, Floats, Routing, Vdf, dot
from roadwright.network.projects.changes import SIZES, is_charge
from roadwright.network.projects.choices import Projects
from roadwright.network.routing.compiling import compile_routing
from roadwright.network.vdf import PROHIBITIVE
from roadwright.problems.select.money import Prices
from roadwright.report.traffic import Loading


class Score(NamedTuple):
    time: float  # of the trips that have a route, in car equivalents and over the scenarios
    unserved: float  # the others, counted in the same way
    money: float  # the present value of all that time and distance; 0 with no prices


class Start(NamedTuple):
    """All that a solve takes over from an earlier one, so that its result depends on no other."""

    router: Router
    paths: Paths | None = None


class Supply(NamedTuple):
    """The links under a choice."""

    routing: Routing  # but for the capacities, which are those of `time`
    time: Vdf
    closed: Flags

    @property
    def cost(self) -> Vdf:
        return self.time._replace(base=self.time.base + self.routing.fixed_cost).closing(
            self.closed
        )


class Solved(NamedTuple):
    score: Score
    loading: Loading
    traffic: Equilibrium
    start: Start


@dataclass(frozen=True, eq=False)
class Scorer:
    projects: Projects
    prices: Prices | None

    @cached_property
    def routing(self) -> Routing:
        """With every link open, and none changed."""
        return self._compiled(np.zeros(len(self.projects), np.bool_))

    @cached_property
    def work(self) -> int:
        """Origins × links, which the time of a solve is roughly in proportion to."""
        routing = self.routing
        return len(build_pairs(routing.demand).origins) * len(routing.links) // len(routing.weight)

    @cached_property
    def _recompiling(self) -> Flags:
        """The projects that change more than capacities."""
        own = [
            project for project, _, change in self.projects.changes if change.values.keys() - SIZES
        ]
        return np.isin(np.arange(len(self.projects)), own)

    def supply(self, choice: Flags) -> Supply:
        links, closed = self.projects.links(choice)
        routing = self._compiled(choice) if (choice & self._recompiling).any() else self.routing
        time = routing.time.at(
            links.capacity if routing.is_plain else routing.capacities(links.capacity)
        )
        return Supply(routing, time, routing.spread(closed | self.projects.absent(choice)))

    def solve(
        self, choice: Flags, start: Start, gap: float, watch: Watch = never, threads: int = 1
    ) -> Solved:
        """Trips that are left with no route are taken out, and counted."""
        supply, trips = self.supply(choice), self.routing.demand.trips
        cost, router, paths = supply.cost, start.router.copy(threads, trips), start.paths
        if self.may_cut_off(choice, supply):
            trips = trips * (router.search(cost.base).least < PROHIBITIVE)
            router = router.copy(threads, trips)
        if paths is not None and (
            trips is not self.routing.demand.trips or not start.router.pairs.trips.all()
        ):
            paths = paths.carrying(trips)
        traffic = NativeEngine(router, cost).solve(gap, None, paths, watch)
        score, loading = self.measured(supply, traffic, trips)
        return Solved(score, loading, traffic, Start(router, traffic.paths))

    def measured(
        self, supply: Supply, traffic: Equilibrium, trips: Floats
    ) -> tuple[Score, Loading]:
        routing, time = supply.routing, supply.time.value(traffic.flow)
        lost = np.bincount(np.maximum(routing.demand.scenario, 0), routing.demand.trips - trips)
        loading = Loading(routing, traffic.flow, time, supply.time.capacity, traffic.paths)
        totals, money = routing.totals(traffic.flow, time), 0.0
        if (prices := self.prices) is not None:
            flows = loading.class_flows * routing.by_link(routing.weight)
            money = dot(prices.time, (flows * time).sum(axis=1))
            money += dot(prices.length, (flows * np.nan_to_num(routing.links.length)).sum(axis=1))
        unserved = max(routing.combined(lost.astype(np.float64)), float(lost.max()) * 1e-9)
        return Score(routing.combined(totals), unserved, money), loading

    def may_cut_off(self, choice: Flags, supply: Supply) -> bool:
        closes = supply.routing.own(supply.closed)[0] & self.projects.network.links.open
        return bool(closes.any() or (choice & self._recompiling).any())

    def _compiled(self, choice: Flags) -> Routing:
        projects, links = self.projects, self.projects.links(choice)[0]
        gated = [link for _, link, change in projects.changes if any(map(is_charge, change.values))]
        network = replace(
            projects.network, links=replace(links, build_cost=links.build_cost * np.nan)
        )
        return compile_routing(network, np.isin(np.arange(len(links)), gated))

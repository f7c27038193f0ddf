"""Scores any choice at user equilibrium, on one graph that has the links of all choices."""

from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from roadwright.assignment.engine import Equilibrium, Watch, never
from roadwright.assignment.path_based.engine import NativeEngine
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Flags, Network, Routing, Vdf, dot
from roadwright.network.damage import is_damaged, undamaged
from roadwright.network.vdf import PROHIBITIVE
from roadwright.problems.engines import native_engine, work_of
from roadwright.problems.unserved import unserved_price
from roadwright.report.traffic import Loading
from roadwright.stop import Stop, overdue

Choice = TypeVar("Choice")
TIGHT = 1e-10  # the gap that a proof needs
# Up to so many origins × links: the relative gap of a choice's score, and of the final one.
_GAPS = ((200_000, TIGHT, TIGHT), (3_000_000, 1e-8, TIGHT), (np.inf, 1e-6, 1e-7))
_GOOD = 100  # times the final gap will do, where there is no time for that
_NOISE = 300  # times the gap: about the greatest relative error of a total time


class Score(NamedTuple):
    """Over the scenarios, and with each vehicle counted as its car equivalents."""

    time: float  # of the trips that have a route
    penalty: float  # the price of the others
    unserved: float  # how many vehicles those are
    cuts_off: bool  # whether any of them has a route today
    money: float = 0.0

    @property
    def total(self) -> float:
        return self.time + self.penalty


class Start(NamedTuple):
    """All that a solve takes over from an earlier one, so that its result depends on no other."""

    router: Router
    paths: Paths | None = None


class Supply(NamedTuple):
    """The links under a choice."""

    routing: Routing  # but for the capacities, which are those of `time`
    time: Vdf
    closed: Flags
    may_cut_off: bool

    @property
    def cost(self) -> Vdf:
        cost = self.time._replace(base=self.time.base + self.routing.fixed_cost)
        return cost.closing(self.closed)


class Solved(NamedTuple):
    score: Score
    loading: Loading
    traffic: Equilibrium
    start: Start


class Scorer(Generic[Choice]):
    """A subclass says what a choice does to the links. `begin` comes before any other solve."""

    def __init__(self, network: Network, routing: Routing) -> None:
        self.network, self.routing, self.price = network, routing, 0.0
        self.gap, self.final_gap = next(gaps for most, *gaps in _GAPS if self.work <= most)
        self._served: Flags | None = None  # today

    @cached_property
    def work(self) -> int:
        return work_of(self.routing)

    def supply(self, choice: Choice) -> Supply:
        raise NotImplementedError

    def money(self, loading: Loading) -> float:
        return 0.0

    def begin(self, nothing: Choice, threads: int, unserved_cost: float | None) -> Solved:
        """Solves today's network, from which the price of an unserved trip follows."""
        if has_damage := is_damaged(self.network):
            self.price = _undamaged_price(unserved_cost, self.network, threads)
        today = self.judged(nothing, Start(Router.of(self.routing, threads)), threads)
        loading, self._served = today.loading, today.loading.served
        if not has_damage:
            self.price = unserved_price(
                unserved_cost, self.routing, loading.total_time, loading.weights
            )
        return today._replace(score=today.score._replace(cuts_off=False))

    def noise(self, today: Solved) -> float:
        """A difference smaller than this may be an error of the equilibria."""
        return _NOISE * self.gap * today.score.time

    def judged(self, choice: Choice, start: Start, threads: int) -> Solved:
        """To the final gap. Raises `Stop` if the deadline cuts that short."""
        solved = self.solve(choice, start, self.final_gap, overdue, threads)
        if solved.traffic.relative_gap > _GOOD * self.final_gap and overdue():
            raise Stop("limit")
        return solved

    def solve(
        self, choice: Choice, start: Start, gap: float, watch: Watch = never, threads: int = 1
    ) -> Solved:
        supply = self.supply(choice)
        (router, paths), served = self.routed(supply, start, threads)
        traffic = NativeEngine(router, supply.cost).solve(gap, None, paths, watch)
        return Solved(
            *self.measured(supply, traffic, served), traffic, Start(router, traffic.paths)
        )

    def routed(self, supply: Supply, start: Start, threads: int) -> tuple[Start, Flags | None]:
        """Without the trips that have no route. Also which pairs have one, unless all have."""
        trips, served = self.routing.demand.trips, None
        router, paths = start.router.copy(threads, trips), start.paths
        if (
            supply.may_cut_off
            and not (found := router.search(supply.cost.base).least < PROHIBITIVE).all()
        ):
            served, router = found, router.copy(threads, trips := trips * found)
        if paths is not None and (served is not None or not start.router.pairs.trips.all()):
            paths = paths.carrying(trips)
        return Start(router, paths), served

    def measured(
        self, supply: Supply, traffic: Equilibrium, served: Flags | None
    ) -> tuple[Score, Loading]:
        routing, time = supply.routing, supply.time.value(traffic.flow)
        loading = Loading(
            routing, traffic.flow, time, supply.time.capacity, traffic.paths, served=served
        )
        totals = routing.totals(traffic.flow, time)
        if served is None:
            return Score(routing.combined(totals), 0.0, 0.0, False, self.money(loading)), loading
        pairs = routing.demand
        lost = np.bincount(np.maximum(pairs.scenario, 0), pairs.trips * ~served, len(totals))
        penalties = self.price * lost.astype(np.float64)
        weights = routing.weights(totals + penalties)
        cuts_off = self._served is None or bool((self._served & ~served).any())
        total, penalty, vehicles = (
            dot(weights, each) for each in (totals, penalties, loading.unserved)
        )
        return Score(total, penalty, vehicles, cuts_off, self.money(loading)), loading


def _undamaged_price(given: float | None, network: Network, threads: int) -> float:
    if given is not None:
        return given
    routing = undamaged(network)._routing
    traffic = native_engine(routing, threads).solve(TIGHT, watch=overdue)
    time = routing.time.value(traffic.flow)
    loading = Loading(routing, traffic.flow, time, routing.links.capacity, traffic.paths)
    return unserved_price(None, routing, loading.total_time, loading.weights)

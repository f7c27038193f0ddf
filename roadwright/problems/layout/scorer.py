"""Scores batches of layouts: in compiled code on all threads, or one by one on another engine."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from roadwright.assignment.compiler import announce_compiling
from roadwright.assignment.engine import Engine, Traffic
from roadwright.assignment.path_based.compact import new_workspace
from roadwright.assignment.path_based.paths import no_paths
from roadwright.assignment.shortest_paths.graph import build_pairs, graphs_of, tree_from
from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import SolverError
from roadwright.instances.load import load
from roadwright.instances.locating import BUILT_IN
from roadwright.network import Flags, Floats, Integers, Network, Routing, Streets, cost_vdf
from roadwright.network.connections import needed_connections
from roadwright.network.routes import routed_trips
from roadwright.network.streets import find_streets, laid_out
from roadwright.problems.engines import SEARCH_GAP, cores, free_flow_costs, make_engine
from roadwright.problems.layout import kernels
from roadwright.problems.reserve.multiplier import multiplied, trials
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.stop import SolveCounter, Stop, overdue

# In origins × arcs × layouts: about a quarter of a second, and about half a millisecond.
_WORK_PER_SLICE, _WORK_PER_THREAD = 300_000, 600
_ROUGH_GAP, _ROUGH_RESERVE = 1e-6, 1e-3


class LayoutScorer:
    def __init__(
        self,
        network: Network,
        streets: Streets,
        engine: str = "native",
        solver: Solver = DEFAULT,
        threads: int | None = None,
    ) -> None:
        self._network, self._streets = network, streets
        self.needed = needed_connections(network, streets)
        self.stopped: Callable[[], object] = overdue  # cuts short a layout that an engine scores
        self.notes: list[str] = []
        self._engine, self._solver, self._threads = engine, solver, threads or cores()
        make_engine(engine, network, "ue", 1, solver)  # refuses a bad choice at once
        arcs = replace(streets.arcs, build_cost=np.full(len(streets.arcs), np.nan))
        every = replace(network, links=arcs)._routing
        # The kernels know one group of trips on the streets alone, and times of flow / capacity.
        self._is_plain = every.is_plain
        self._is_compiled = self._is_plain and bool(every.time.is_of_ratio.all())
        every = every if self._is_plain else _streets_alone(every.source)._routing
        demand, order = every.demand, np.lexsort((every.demand.origin, every.demand.destination))
        back = replace(demand, origin=demand.destination[order], destination=demand.origin[order])
        self._shared = kernels.StreetGraph(
            graphs_of(every)[0],
            build_pairs(demand),
            build_pairs(back),
            order,
            cost_vdf(every),
            no_paths(len(demand)),
        )
        self.work = len(self._shared.pairs.origins) * len(arcs)

    @property
    def mean_free_flow(self) -> float:
        return float(free_flow_costs(self._network).mean())

    def connected(self, batch: Integers) -> Flags:
        found = np.empty(len(batch), np.bool_)
        kernels.find_connected(self._shared.graph, self.needed, self._rows(batch), found)
        for row in np.flatnonzero(found & (not self._is_plain)):  # a ban may leave no route
            found[row] = routed_trips(laid_out(self._network, self._streets, batch[row])).all()
        return found

    def slices(self, batch: Integers) -> Iterator[Integers]:
        """Parts that are scored soon enough for a time limit or Ctrl-C to be heeded."""
        size = self._threads * max(_WORK_PER_SLICE // self.work, 1)
        size = size if self._engine == "native" and self._is_compiled else 1
        return (batch[start : start + size] for start in range(0, len(batch), size))

    def score(self, batch: Integers) -> Floats:
        """A row of reserve, delay ratio and imbalance for each connected layout."""
        if self._engine != "native":
            return np.array([self._by_engine(lanes, self._engine) for lanes in batch])
        return self.judge(batch)

    def judge(self, batch: Integers) -> Floats:
        """The same, always at full accuracy."""
        # A kernel cannot be stopped, and has no Newton step, which a large network needs.
        if self.work > _WORK_PER_SLICE or not self._is_compiled:
            return np.array([self._by_engine(lanes, "native") for lanes in batch])
        threads = min(self._threads, len(batch), len(batch) * self.work // _WORK_PER_THREAD)
        if threads <= 1:
            scores = self._compiled(batch)
        else:
            scores = np.empty((len(batch), 3))
            with ThreadPoolExecutor(threads) as pool:
                shares = pool.map(self._compiled, (batch[k::threads] for k in range(threads)))
                for k, share in enumerate(shares):
                    scores[k::threads] = share
        for row in np.flatnonzero(np.isnan(scores[:, 0])):  # sweeps alone were not enough
            scores[row] = self._by_engine(batch[row], "native")
        return scores

    def bottleneck(self, lanes: Integers) -> int:
        """The arc that fills first as the trips grow."""
        network = laid_out(self._network, self._streets, lanes)._routing
        *_, last = trials(self._solves(network, "native", _ROUGH_GAP)[1], _ROUGH_RESERVE)
        vc = network.own(last.traffic.vdf.vc(last.traffic.flow)).max(axis=0)
        kept = np.where(lanes.sum(axis=1, keepdims=True) > 0, lanes, self._streets.lanes)
        return int(np.flatnonzero(kept)[vc.argmax()])

    def _rows(self, batch: Integers) -> Integers:
        return np.array(batch, np.int64, order="C").reshape(-1, len(self._streets.arcs))

    def _compiled(self, batch: Integers) -> Floats:
        scores, streets = np.empty((len(batch), 3)), self._shared
        kernels.score_layouts(
            streets, self._rows(batch), new_workspace(streets.graph, streets.pairs), scores
        )
        return scores

    def _solves(self, network: Routing, name: str, gap: float) -> tuple[Engine, Any]:
        """The engine, and its solve at any multiple of the trips."""
        solver = self._solver if name == "pyomo" else DEFAULT
        make = partial(make_engine, name, model="ue", threads=self._threads, solver=solver)
        engine = make(network)

        def run(engine: Engine, capacity: Floats | None, start: Any) -> Traffic:
            traffic = engine.solve(gap, capacity, start, lambda *_: bool(self.stopped()))
            if self.stopped():
                raise Stop("limit")
            return traffic

        return engine, multiplied(network, lambda own: engine if own is network else make(own), run)

    def _by_engine(self, lanes: Integers, name: str) -> tuple[float, float, float]:
        network = laid_out(self._network, self._streets, lanes)._routing
        gap = kernels.TIMES_GAP if name == "native" else SEARCH_GAP[name]
        engine, solve = self._solves(network, name, gap)
        reserve, start = self._by_program(network) if name == "pyomo" else None, None
        if reserve is None:
            *_, last = trials(solve, max(kernels.TOLERANCE, gap))
            reserve, start = last.bracket.low, last.traffic.start
        traffic = solve(1.0, start)
        if not self._is_plain:
            return reserve, *_time_objectives(network, engine.router, traffic)
        workspace = new_workspace(self._shared.graph, self._shared.pairs)
        workspace.load.cost[:] = np.inf
        workspace.load.cost[lanes.ravel() > 0] = traffic.load.cost[network.links.open]
        workspace.found.least[:] = engine.router.search(traffic.load.cost).least
        free = engine.router.search(traffic.vdf.base).least
        return reserve, *kernels.time_objectives(self._shared, free, workspace)

    def _by_program(self, network: Routing) -> float | None:
        """The reserve model's multiplier, or None where that is too large or fails."""
        from roadwright.problems.reserve import programs  # Pyomo is slow to import

        if network._flow_variables() <= programs.MOST_VARIABLES:
            counter = SolveCounter(lambda: "limit" if self.stopped() else None, None)
            with suppress(SolverError):
                return programs.by_program(network, self._solver, counter)
        self.notes = [
            "The reserve model was too large or failed for some layouts. Their reserve was found "
            "by equilibrium solves."
        ]
        return None


def _streets_alone(network: Network) -> Network:
    """For the kernel that tells which layouts are connected."""
    demand = replace(network.demand.only(np.arange(1)), user_class=np.zeros(1, np.int64))
    return replace(network, demand=demand, classes=None, turns=None, scenarios=None)


def _time_objectives(routing: Routing, router: Router, traffic: Traffic) -> tuple[float, float]:
    """The delay ratio and the imbalance over the pairs of all groups."""
    least, free = (router.search(cost).least for cost in (traffic.load.cost, traffic.vdf.base))
    ratios = np.divide(least, free, out=np.ones(len(free)), where=free > 0)
    totals = routing.totals(traffic.flow, routing.time.value(traffic.flow))
    weights = routing.weights(totals)[routing.demand.scenario]
    trips, network = routing.vehicles, routing.source
    returning = replace(trips, origin=trips.destination, destination=trips.origin, scenarios=())
    back = replace(network, demand=returning)._routing
    cost = back.spread(routing.own(traffic.load.cost), cost_vdf(back).base)
    graphs, demand = graphs_of(back), back.demand
    starts = list(zip(demand.user_class.tolist(), demand.origin.tolist(), strict=True))
    trees = {(g, node): tree_from(graphs[g], cost, node).distance for g, node in set(starts)}
    home = np.array(
        [trees[start][end] for start, end in zip(starts, demand.destination, strict=True)]
    )
    imbalance = (least[routing.pair] - home[back.pair]).max()
    return float(np.average(ratios, weights=weights)), max(float(imbalance), 0.0)


@cache
def warm_up_layouts() -> None:
    network = load(BUILT_IN / "five-corners")
    streets, _ = find_streets(network)
    scorer, today = LayoutScorer(network, streets), streets.today[None]
    with announce_compiling():
        scorer.connected(today)
        scorer.judge(today)

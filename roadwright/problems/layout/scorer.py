"""Scores batches of layouts: in compiled code on all threads, or one by one on another engine."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from roadwright.assignment.compiler import announce_compiling
from roadwright.assignment.engine import Traffic
from roadwright.assignment.path_based.compact import new_workspace
from roadwright.assignment.path_based.paths import no_paths
from roadwright.assignment.shortest_paths.graph import build_pairs, graph_of
from roadwright.errors import SolverError
from roadwright.instances.load import load
from roadwright.instances.sources import BUILT_IN
from roadwright.network import Flags, Floats, Integers, Network, Streets, cost_vdf
from roadwright.network.streets import find_streets, hubs, laid_out
from roadwright.problems.engines import SEARCH_GAP, cores, free_flow_costs, make_engine
from roadwright.problems.layout import kernels
from roadwright.problems.reserve.multiplier import trials
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.stop import SolveCounter, Stop, overdue, seconds_left

# In origins × arcs × layouts: about a quarter of a second, and about half a millisecond.
_WORK_PER_SLICE, _WORK_PER_THREAD = 300_000, 600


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
        self.stopped: Callable[[], object] = overdue  # cuts short a layout that an engine scores
        self.notes: list[str] = []
        self._engine, self._solver, self._threads = engine, solver, threads or cores()
        make_engine(engine, network, "ue", 1, solver)  # refuses a bad choice at once
        arcs = replace(streets.arcs, build_cost=np.full(len(streets.arcs), np.nan))
        every, demand = replace(network, links=arcs), network.demand
        order = np.lexsort((demand.origin, demand.destination))
        back = replace(demand, origin=demand.destination[order], destination=demand.origin[order])
        self._shared = kernels.StreetGraph(
            graph_of(arcs, network.nodes),
            build_pairs(demand),
            build_pairs(back),
            order,
            cost_vdf(every),
            hubs(network, streets),
            no_paths(len(demand)),
        )
        self._work = len(self._shared.pairs.origins) * len(arcs)

    @property
    def mean_free_flow(self) -> float:
        return float(free_flow_costs(self._network).mean())

    def connected(self, batch: Integers) -> Flags:
        found = np.empty(len(batch), np.bool_)
        kernels.find_connected(self._shared.graph, self._shared.hubs, self._rows(batch), found)
        return found

    def slices(self, batch: Integers) -> Iterator[Integers]:
        """Parts that are scored soon enough for a time limit or Ctrl-C to be heeded."""
        size = self._threads * max(_WORK_PER_SLICE // self._work, 1)
        size = size if self._engine == "native" else 1
        return (batch[start : start + size] for start in range(0, len(batch), size))

    def score(self, batch: Integers) -> Floats:
        """A row of reserve, delay ratio and imbalance for each connected layout."""
        if self._engine != "native":
            return np.array([self._by_engine(lanes, self._engine) for lanes in batch])
        return self.judge(batch)

    def judge(self, batch: Integers) -> Floats:
        """The same, always at full accuracy."""
        if self._work > _WORK_PER_SLICE and seconds_left() < math.inf:  # a kernel cannot be stopped
            return np.array([self._by_engine(lanes, "native") for lanes in batch])
        threads = min(self._threads, len(batch), len(batch) * self._work // _WORK_PER_THREAD)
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

    def _rows(self, batch: Integers) -> Integers:
        return np.array(batch, np.int64, order="C").reshape(-1, len(self._streets.arcs))

    def _compiled(self, batch: Integers) -> Floats:
        scores, streets = np.empty((len(batch), 3)), self._shared
        kernels.score_layouts(
            streets, self._rows(batch), new_workspace(streets.graph, streets.pairs), scores
        )
        return scores

    def _by_engine(self, lanes: Integers, name: str) -> tuple[float, float, float]:
        network = laid_out(self._network, self._streets, lanes)
        threads, solver = self._threads, self._solver if name == "pyomo" else DEFAULT
        engine = make_engine(name, network, "ue", threads, solver)
        gap = kernels.TIMES_GAP if name == "native" else SEARCH_GAP[name]

        def solve(capacity: Floats | None, start: Any) -> Traffic:
            traffic = engine.solve(gap, capacity, start, lambda *_: bool(self.stopped()))
            if self.stopped():
                raise Stop("limit")
            return traffic

        reserve, start = self._by_program(network) if name == "pyomo" else None, None
        if reserve is None:
            *_, last = trials(solve, network.links.capacity, max(kernels.TOLERANCE, gap))
            reserve, start = last.bracket.low, last.traffic.start
        traffic = solve(None, start)
        workspace = new_workspace(self._shared.graph, self._shared.pairs)
        workspace.load.cost[:] = np.inf
        workspace.load.cost[lanes.ravel() > 0] = traffic.load.cost[network.links.open]
        workspace.found.least[:] = engine.router.search(traffic.load.cost).least
        free = engine.router.search(traffic.vdf.base).least
        return reserve, *kernels.time_objectives(self._shared, free, workspace)

    def _by_program(self, network: Network) -> float | None:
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


@cache
def warm_up_layouts() -> None:
    network = load(BUILT_IN / "five-corners")
    streets, _ = find_streets(network)
    scorer, today = LayoutScorer(network, streets), streets.today[None]
    with announce_compiling():
        scorer.connected(today)
        scorer.judge(today)

"""An upper bound on the cost of all losses within a box, by the relaxed interdiction model.

The model starts with few of its constraints, and gains those that shortest paths show it to break.
Its optimum is an upper bound at every stage, so rounds are spent only where they pay.

Most trips keep their free-flow paths. So the solver's variable is not a node's distance, but what
it saves against its free-flow path, and a node that has no other way in use needs no row.
"""

from collections.abc import Callable
from contextvars import copy_context
from typing import NamedTuple

import numpy as np

from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.graph import with_more_links
from roadwright.assignment.shortest_paths.router import Router
from roadwright.assignment.threads import Team
from roadwright.errors import SolverError
from roadwright.models.interdiction import definitions, interdiction_model, prepare_for_lazy_rows
from roadwright.network import Flags, Floats
from roadwright.problems.engines import cores
from roadwright.problems.stress.problem import Attacker, Interdiction
from roadwright.problems.stress.rerouting import Separator
from roadwright.problems.stress.rows import RoutingRows, ValidInequality, Way
from roadwright.solvers.highs import Basis, Positions, Row
from roadwright.solvers.lazy import Case, LazyProgram
from roadwright.solvers.linear import LinearProgram


class Box(NamedTuple):
    """Each link's loss lies between `low` and `high`."""

    low: Floats
    high: Floats


class Relaxed(NamedTuple):
    upper_bound: float
    share: Floats  # how far each link's loss is from `low` towards `high`
    error: Floats  # how much of the bound is due to each link's share being fractional
    basis: Basis | None
    is_cut_off: bool = False  # whether constraints that it breaks have been added since


class _Optimum(NamedTuple):
    value: float
    point: Floats
    width: Floats  # between each link's two states
    basis: Basis | None


class Relaxation:
    def __init__(self, interdiction: Interdiction, formulation: str) -> None:
        flows = interdiction.program
        self._interdiction, self._units = interdiction, flows.units
        self._router = router = Router.of(flows.network)
        self._price = flows.blocks.price[0] / flows.units.time
        model = interdiction_model(
            flows.network,
            flows.blocks,
            flows.units,
            interdiction.lanes,
            interdiction.loss,
            formulation,
        )
        prepare_for_lazy_rows(model)
        model.loss_limit.deactivate()  # each box has its own
        program = LinearProgram(model)
        self._lost, self._dual_price, self._saved, self._surcharge = (
            program.columns(variable.values())
            for variable in (model.lost, model.rent, model.rent_saved, model.total_surcharge)
        )
        demand, node = flows.network.demand, flows.network.nodes.id
        pairs = zip(demand.origin.tolist(), demand.destination.tolist(), strict=True)
        self._distance = program.columns(model.distance[node[o], node[s]] for o, s in pairs)
        self._separator = Separator(router.graph, self._price)
        self._is_hull = formulation == "hull"
        self._if_kept = program.columns(model.surcharge_if_kept.values() if self._is_hull else [])
        self._rows = RoutingRows(model, program, router.graph, demand.destination, self._price)
        trees, first = self._rows.trees(), program.size["constraints"]
        program.add_rows(list(trees.values()))
        self._allowed: dict[tuple[Way, int], int] = dict.fromkeys(trees, 0)  # in which round
        self._round = 0
        rows, columns = zip(*definitions(model), strict=True)
        arrays = program.arrays()
        self._costs, self._bounds = arrays.costs, arrays.bounds
        self._program = LazyProgram(
            arrays,
            np.append(program.rows(rows), np.arange(first, first + len(trees))),
            np.append(program.columns(columns), [self._rows.limited(*key) for key in trees]),
            flows.solver,
        )
        self.last_root: Basis | None = None  # a start for the next one

    def root(self, attacker: Attacker, box: Box) -> Relaxed | None:
        """The upper bound for the box, or None where no loss in it beats the worst so far."""
        counter, cutoff = self._interdiction.counter, attacker.worst.cost
        while True:
            counter.count()
            self._round += 1
            found = self._optimum(attacker, box, cutoff, self.last_root, counter.stopped)
            if found is None:
                return None
            relaxed, self.last_root = (
                self._checked(box, found, cutoff, 0.02, separate=True),
                found.basis,
            )
            if not relaxed.is_cut_off:
                return relaxed

    def nodes(
        self,
        attacker: Attacker,
        nodes: list[tuple[Box, Basis | None]],
        cutoff: float,
        *,
        separate: bool = False,
    ) -> list[Relaxed | None]:
        """Boxes side by side, with one round of constraints each.

        None stands for one that is proved to be `cutoff` or less.
        """
        solver, context = self._interdiction.program.solver, copy_context()
        self._round += 1
        for _ in nodes:
            self._interdiction.counter.count()

        def solve(k: int) -> _Optimum | None:
            # Asking whether to stop costs time at every pivot, and a solve from a basis is short.
            (box, start), stopped = nodes[k], self._interdiction.counter.stopped
            return context.copy().run(
                self._optimum, attacker, box, cutoff, start, None if start else stopped
            )

        found = Team((solver.threads or cores()) if solver.is_highs else 1).each(len(nodes), solve)
        return [
            own and self._checked(box, own, cutoff, 0.1, separate=separate)
            for (box, _), own in zip(nodes, found, strict=True)
        ]

    def _optimum(
        self,
        attacker: Attacker,
        box: Box,
        cutoff: float,
        start: Basis | None,
        stop: Callable[[], object] | None,
    ) -> _Optimum | None:
        unit = -self._units.cost  # the program minimises
        case, width = self._case(attacker, box)
        outcome, point, basis = self._program.solve(case, start, cutoff / unit, stop)
        if outcome.end == "stopped":
            raise self._interdiction.counter.stop()
        if outcome.end in ("infeasible", "unbounded"):
            raise SolverError("The solver found no worst loss in a box that holds one.")
        if outcome.objective is None or point is None:
            return None
        return _Optimum(outcome.objective * unit, point, width, basis)

    def _checked(
        self, box: Box, found: _Optimum, cutoff: float, least: float, *, separate: bool
    ) -> Relaxed:
        """Adds the constraints that could close the share `least` of the way to the cutoff."""
        point, worthwhile = found.point, least * (found.value - cutoff)
        is_cut_off = self._tighten(point, worthwhile, inequalities=False) or (
            separate and self._is_hull and self._tighten(point, worthwhile, inequalities=True)
        )
        share = np.clip(point[self._lost], 0.0, 1.0)
        unearned = point[self._saved] - share * point[self._dual_price]
        error = unearned * found.width * self._interdiction.lanes.capacity * self._units.time
        return Relaxed(found.value, share, error * (box.high > box.low), found.basis, is_cut_off)

    def _case(self, attacker: Attacker, box: Box) -> tuple[Case, Floats]:
        """With the model's two states of each link at the box's ends, and their distance."""
        interdiction, costs, bounds = self._interdiction, self._costs.copy(), self._bounds.copy()
        # A link that is settled at either extreme keeps its states and has its share fixed. After
        # a change of bounds alone, the dual simplex method needs few steps and can stop early.
        kept, lost = box.high <= 0, (box.low >= interdiction.most) & (interdiction.most > 0)
        low = np.where(kept | lost, 0.0, box.low)
        width = np.where(kept | lost, interdiction.most, box.high - box.low)
        bounds[:, self._lost] = lost, ~kept
        lane = interdiction.lanes.capacity / self._units.flow
        costs[self._dual_price] = attacker.capacity / self._units.flow - low * lane
        costs[self._saved] = -width * lane
        # A range too narrow for the solver counts as free, which only raises the bound.
        terms = dict(zip(self._lost.tolist(), (width * (width > 1e-8)).tolist(), strict=True))
        return Case(costs, bounds, Row(terms, interdiction.limit - low.sum() + 1e-9)), width

    def _tighten(self, point: Floats, worthwhile: float, *, inequalities: bool) -> bool:
        """Add the cheapest ways at the point's prices, if it overcharges trips by enough."""

        def by_link(columns: Positions) -> Floats:
            values: Floats = point[columns].reshape(len(self._price), -1).sum(axis=1)
            return np.maximum(values, 0.0)

        surcharge, router = by_link(self._surcharge), self._router
        more: dict[ValidInequality, float] = {}
        if inequalities:
            more = self._separator.find(point[self._lost], surcharge, by_link(self._if_kept))
            graph = with_more_links(router.graph, [way[:2] for way in more])
            router = Router([graph], router.pairs)
        found = router.search(np.append(self._price + surcharge, list(more.values())))
        excess = router.pairs.trips * np.maximum(point[self._distance] - found.least, 0.0)
        excess *= self._units.time
        if excess.sum() <= worthwhile:
            return False
        return self._allow(found.new, excess > worthwhile / len(excess), list(more))

    def _allow(self, paths: Paths, wanted: Flags, inequalities: list[ValidInequality]) -> bool:
        """Let the wanted pairs use their paths. False if they all could before this round."""
        links, lengths = len(self._price), np.diff(paths.first_link)
        ways: list[Way] = [*range(links), *inequalities]
        destination = np.repeat(self._router.pairs.destination, lengths)
        keys = np.unique((destination * len(ways) + paths.links)[np.repeat(wanted, lengths)])
        places = (divmod(key, len(ways)) for key in keys.tolist())
        needed, rows = [(ways[k], node) for node, k in places], self._rows
        if new := [key for key in needed if key not in self._allowed]:
            self._allowed |= dict.fromkeys(new, self._round)
            self._program.add_rows(
                [rows.row(*key) for key in new], [rows.limited(*key) for key in new]
            )
        # Another node of the same round may have asked for them first.
        return any(self._allowed[key] == self._round for key in needed)

"""An upper bound on the cost of all losses within a box, by the relaxed interdiction model.

The model starts with few of its constraints, and gains those that shortest paths show it to break.
Its optimum is an upper bound at every stage, so rounds are spent only where they pay.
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
from roadwright.models.interdiction import interdiction_model
from roadwright.network import Flags, Floats
from roadwright.problems.engines import cores
from roadwright.problems.stress.problem import Attacker, Interdiction
from roadwright.problems.stress.rerouting import Separator
from roadwright.problems.stress.rows import RoutingRows, ValidInequality
from roadwright.solvers.highs import Basis, Positions
from roadwright.solvers.linear import linear_program

# Devex pricing suits many short solves from stored bases. Unperturbed costs save steps.
_OPTIONS = {
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
_COPIES = 2  # of the program, which is the most threads that a proof can use


class Box(NamedTuple):
    """Each link's loss lies between `low` and `high`."""

    low: Floats
    high: Floats


class Relaxed(NamedTuple):
    upper_bound: float
    share: Floats  # how far each link's loss is from `low` towards `high`
    error: Floats  # how much of the bound is due to each link's share being fractional
    basis: Basis
    is_cut_off: bool = False  # whether constraints that it breaks have been added since


class _Optimum(NamedTuple):
    value: float
    point: Floats
    width: Floats  # between each link's two states
    basis: Basis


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
        program = linear_program(model, flows.solver, **_OPTIONS)
        self._lost, self._dual_price, self._saved, self._surcharge = (
            program.columns(variable.values())
            for variable in (model.lost, model.rent, model.rent_saved, model.surcharge)
        )
        demand, node = flows.network.demand, flows.network.nodes.id
        pairs = zip(demand.origin.tolist(), demand.destination.tolist(), strict=True)
        self._distance = program.columns(model.distance[node[o], node[s]] for o, s in pairs)
        self._rows = RoutingRows(model, program, router.graph, demand.destination, self._price)
        self._limit = program.rows([model.loss_limit])
        self._programs, self._widths = [program], [interdiction.most]
        self._separator = Separator(router.graph, self._price)
        self._is_hull = formulation == "hull"
        self._if_kept = program.columns(model.surcharge_if_kept.values() if self._is_hull else [])
        self._allowed: set[tuple[int | ValidInequality, int]] = set()
        self._allow(self._router.search(self._price).new, np.ones(len(demand), np.bool_), [])

    def __len__(self) -> int:
        """How many constraints it has gained."""
        return len(self._allowed)

    def solve(
        self, attacker: Attacker, box: Box, cutoff: float, start: Basis | None = None
    ) -> Relaxed | None:
        """The upper bound for the box, or None where it is proved to be `cutoff` or less."""
        counter, basis = self._interdiction.counter, start
        while True:
            counter.count()
            # Asking whether to stop costs time at every pivot, and a solve from a basis is short.
            found = self._optimum(
                0, attacker, box, cutoff, basis, None if start else counter.stopped
            )
            if found is None:
                return None
            relaxed = self._checked(box, found, cutoff, 0.1 if start else 0.02, separate=not start)
            if not relaxed.is_cut_off:
                return relaxed
            basis = None

    def solve_once(
        self, attacker: Attacker, nodes: list[tuple[Box, Basis]], cutoff: float, *, separate: bool
    ) -> list[Relaxed | None]:
        """Several boxes side by side, with one round of constraints each.

        Each goes to the same copy of the program at any count of threads, and so has one result.
        """
        solver = self._interdiction.program.solver
        while solver.is_highs and len(self._programs) < min(_COPIES, len(nodes)):
            self._programs.append(self._programs[0].copy())
            self._widths.append(self._widths[0])
        copies, context = len(self._programs), copy_context()
        for _ in nodes:
            self._interdiction.counter.count()

        def solve_share(k: int) -> list[_Optimum | None]:
            run = context.copy().run
            return [
                run(self._optimum, k, attacker, box, cutoff, start)
                for box, start in nodes[k::copies]
            ]

        shares = Team(solver.threads or cores()).each(copies, solve_share)
        found = (shares[k % copies][k // copies] for k in range(len(nodes)))
        return [
            own and self._checked(box, own, cutoff, 0.1, separate=separate)
            for (box, _), own in zip(nodes, found, strict=True)
        ]

    def _optimum(
        self,
        copy: int,
        attacker: Attacker,
        box: Box,
        cutoff: float,
        start: Basis | None,
        stop: Callable[[], object] | None = None,
    ) -> _Optimum | None:
        program, unit = self._programs[copy], self._units.cost
        width = self._move_to(copy, attacker, box)
        if start is not None:
            program.restore(start)
        outcome = program.solve(stop=stop, cutoff=cutoff / unit)
        if outcome.end == "stopped":
            raise self._interdiction.counter.stop()
        if outcome.end == "infeasible":
            raise SolverError("HiGHS found no loss in a box that holds one.")
        if outcome.objective is None or outcome.objective * unit <= cutoff:
            return None
        return _Optimum(outcome.objective * unit, program.values(), width, program.basis())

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

    def _move_to(self, copy: int, attacker: Attacker, box: Box) -> Floats:
        """Set the model's two states of each link to the box's ends, and return their distance."""
        interdiction, program = self._interdiction, self._programs[copy]
        # A link that is settled at either extreme keeps its states and has its share fixed. After
        # a change of bounds alone, the dual simplex method needs few steps and can stop early.
        kept, lost = box.high <= 0, (box.low >= interdiction.most) & (interdiction.most > 0)
        low = np.where(kept | lost, 0.0, box.low)
        width = np.where(kept | lost, interdiction.most, box.high - box.low)
        program.set_bounds(self._lost, lost.astype(np.float64), (~kept).astype(np.float64))
        lane = interdiction.lanes.capacity / self._units.flow
        program.set_costs(self._dual_price, low * lane - attacker.capacity / self._units.flow)
        program.set_costs(self._saved, width * lane)
        for link in np.flatnonzero(width != self._widths[copy]):
            program.set_coefficient(self._limit[0], self._lost[link], width[link])
        self._widths[copy] = width
        program.set_row_limits(self._limit, np.array([interdiction.limit - low.sum() + 1e-9]))
        return width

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
        """Let the wanted pairs use their paths. False if they all could already."""
        links, lengths = len(self._price), np.diff(paths.first_link)
        ways: list[int | ValidInequality] = [*range(links), *inequalities]
        destination = np.repeat(self._router.pairs.destination, lengths)
        keys = np.unique((destination * len(ways) + paths.links)[np.repeat(wanted, lengths)])
        rows = []
        for node, place in (divmod(key, len(ways)) for key in keys.tolist()):
            if (way := ways[place], node) in self._allowed:
                continue
            self._allowed.add((way, node))
            if isinstance(way, ValidInequality):
                rows.append(self._rows.inequality(way, node))
            else:
                rows.append(self._rows.link(way, node))
        for program in self._programs if rows else ():
            program.add_rows(rows)
        return bool(rows)

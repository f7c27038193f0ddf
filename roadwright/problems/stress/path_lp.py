"""The flow LP over paths, for the thousands of solves that a search for losses needs.

Every trip starts on its free-flow path. A column moves trips from there to another path, and is
added once shortest paths show it to be cheaper. The LP has a row for each link, and one for each
pair that has such a column, so it is a small part of the LP over links and destinations.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from roadwright.assignment.path_based.paths import Paths, link_flows, merge, no_paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import SolverError
from roadwright.models.blocks import Scaling
from roadwright.network import Flags, Floats, Routing, dot
from roadwright.network.blocks import Blocks
from roadwright.problems.assign.flow_lp import Flows
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.solvers.highs import COLUMN_GENERATION, Arrays
from roadwright.solvers.linear import linear_program
from roadwright.stop import check_deadline, overdue

_IDLE = 12  # solves with no flow, after which a path may be dropped
_CHEAPER = 1e-9  # the share of its pair's least cost so far that a new path must save


class PathProgram:
    """For a network on which all trips have the same links and costs."""

    def __init__(self, network: Routing, blocks: Blocks, solver: Solver = DEFAULT) -> None:
        check_deadline()
        self.solver = solver
        self.network, self.blocks, self.units = network, blocks, Scaling.of(network, blocks)
        self._router, self._price = Router.of(network), blocks.price[0].copy()
        self._trips, links = self._router.pairs.trips, len(self._price)
        self._paths = self._router.all_or_nothing(self._price)
        self._free_flow = _incidence(self._paths, links)
        self._column = np.full(len(self._trips), -1)  # of each path; a free-flow one has none
        self._idle = np.zeros(len(self._trips), np.int64)  # solves since each path had flow
        self._row = np.full(len(self._trips), -1)  # of each pair

        # The first columns are the links' blocks, at what each costs more than the first.
        self._extra = blocks.price - self._price
        count, load = self._extra.size, link_flows(self._paths, links) / self.units.flow
        self._program = linear_program(None, solver, **COLUMN_GENERATION)
        self._program.load(
            Arrays(
                costs=self._extra.ravel() / self.units.time,
                bounds=np.tile([[0.0], [np.inf]], count),
                integers=np.zeros(count, np.bool_),
                matrix=sparse.hstack([-sparse.eye_array(links)] * len(self._extra), format="csr"),
                limits=np.array([np.full(links, -np.inf), -load]),
            )
        )

    def solve(self, capacity: Floats, stop: Callable[[], object] | None = None) -> Flows | None:
        """The optimum, or None if it was stopped."""
        self._shed()
        program, units, widths = self._program, self.units, self.blocks.widths(capacity)
        program.set_upper_bounds(
            np.arange(widths.size, dtype=np.int32), widths.ravel() / units.flow
        )
        while True:
            outcome = program.solve(stop=stop)
            if outcome.end == "infeasible":
                raise SolverError(
                    "The solver found no flows, though all trips fit in the last block."
                )
            if outcome.objective is None:
                return None
            duals = -program.duals()[: len(capacity)] * units.time
            surcharge = np.clip(duals, 0.0, self._extra[-1])
            least, cheaper = self._priced(self._price + surcharge)
            if not len(cheaper.flow):
                break
            if overdue():
                return None
            self._add(cheaper)
        flow = link_flows(self._load_paths(), len(capacity))
        cost = float(self.blocks.totals(flow, capacity).sum())
        # The flows and the surcharges must prove each other optimal.
        duals = np.maximum(surcharge - self._extra[:-1], 0.0)
        if abs(cost - dot(self._trips, least) + (duals * widths).sum()) > 1e-5 * (
            cost + units.cost
        ):
            raise SolverError("The solver returned flows that its duals do not prove optimal.")
        dual = (duals * self.blocks.widening(capacity)).sum(axis=0)
        return Flows(cost, capacity.copy(), flow, dual, surcharge)

    def last_paths(self) -> Paths:
        return _only(self._paths, self._paths.flow > 0)

    def _priced(self, cost: Floats) -> tuple[Floats, Paths]:
        """Each pair's least cost, and the paths that beat all of their pair's so far."""
        paths = self._paths
        found = self._router.search(cost, paths)
        known = np.minimum.reduceat(paths.totals(cost), paths.first_path[:-1])
        is_cheaper = (found.least < known * (1 - _CHEAPER))[found.known < 0]
        return found.least, _only(found.new, is_cheaper)

    def _add(self, new: Paths) -> None:
        program, pair, count = self._program, new.pair, len(new.flow)
        rows, columns = program.size["constraints"], program.size["variables"]
        first = pair[self._row[pair] < 0]
        self._row[first] = rows + np.arange(len(first))
        limits = np.full(len(first), -np.inf), self._trips[first] / self.units.flow
        program.add_matrix_rows(*limits, sparse.csr_array((len(first), 1)))
        links = len(self._price)
        detours = _incidence(new, links) - self._free_flow[pair]
        own_row = sparse.csr_array(
            (np.ones(count), self._row[pair] - links, np.arange(count + 1)),
            shape=(count, rows + len(first) - links),
        )
        entries = sparse.hstack([detours, own_row], format="csr")
        program.add_columns(detours @ self._price / self.units.time, entries.T)
        self._paths, position = merge(self._paths, np.ones(len(self._column), np.bool_), new)
        order = np.argsort(position)
        self._column = np.append(self._column, columns + np.arange(count))[order]
        self._idle = np.append(self._idle, np.zeros(count, np.int64))[order]

    def _shed(self) -> None:
        """Columns that are in the basis stay. Another solver starts cold, so it keeps them all."""
        if self._idle.max() < 2 * _IDLE or not self.solver.is_highs:
            return
        kept = (self._idle < _IDLE) | (self._program.reduced_costs()[self._column] <= 0)
        gone = np.sort(self._column[~kept])
        self._program.delete_columns(gone)
        self._paths, self._idle = _only(self._paths, kept), np.minimum(self._idle[kept], _IDLE)
        self._column = self._column[kept] - np.searchsorted(gone, self._column[kept])

    def _load_paths(self) -> Paths:
        """With the solver's flows, but for its tolerance: they carry exactly the trips."""
        paths, moved = self._paths, self._column >= 0
        flow = np.maximum(self._program.values()[self._column], 0.0) * self.units.flow * moved
        flow[~moved] = np.maximum(self._trips - np.add.reduceat(flow, paths.first_path[:-1]), 0.0)
        self._idle = (self._idle + 1) * (moved & (flow == 0))
        self._paths = paths._replace(flow=flow).carrying(self._trips)
        return self._paths


def _incidence(paths: Paths, links: int) -> Any:
    entries = np.ones(len(paths.links)), paths.links.astype(np.int64), paths.first_link.copy()
    return sparse.csr_array(entries, shape=(len(paths.flow), links))


def _only(paths: Paths, kept: Flags) -> Paths:
    return merge(paths, kept, no_paths(len(paths.first_path) - 1))[0]

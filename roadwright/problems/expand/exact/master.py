"""The Dantzig-Wolfe master of the CNDP: each link takes a convex combination of states.

A state is a flow x and an added capacity y. With E the mean over a link's states, t its time and c
its cost to a driver:

    minimise    Σ over links of  E[x t] + weight × E[investment]
    subject to  E[x] ≥ the flow of the paths over the link                      (carry)
                the paths of a pair carry its trips                             (demand)
                least[pair] ≤ Σ along a path of E[c], for each of its paths     (no_shortcut)
                Σ over links of E[x c] ≤ Σ trips × least                        (equilibrium)
                Σ over links of E[investment] ≤ budget                          (budget)

Where y is fixed, c rises with x, so E[x c] ≥ E[x] E[c] and only the user equilibrium is feasible.

The program holds the states and paths that it has been given, so its value proves nothing: its
duals are the prices for a proof. It gains and sheds hundreds of columns a solve, which is why it
is built as arrays and not in Pyomo.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadwright.assignment.path_based.paths import Paths, link_flows, merge, no_paths
from roadwright.errors import SolverError
from roadwright.network import Flags, Floats, Integers
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.solvers.highs import COLUMN_GENERATION, Highs

# The price of breaking `equilibrium`. Its dual would otherwise grow without end in a small box.
_MOST_STRICTNESS = 1000.0
_STATES_KEPT = 12  # of each link, from one box to the next


class States(NamedTuple):
    """One entry a state of a link."""

    link: Integers
    flow: Floats
    added: Floats
    time: Floats
    investment: Floats

    def only(self, kept: Flags) -> "States":
        return States._make(column[kept] for column in self)


class Prices(NamedTuple):
    """Multipliers, none of them negative. Any such values give a valid bound."""

    link: Floats  # of `carry`
    strictness: float  # of `equilibrium`
    rival: Floats  # from `no_shortcut`: link flows that carry all trips
    budget: float


class Combination(NamedTuple):
    """An optimum of the program."""

    value: float
    states: States
    weight: Floats  # of each state; a link's add up to 1
    cost: Floats  # E[c] of each link
    prices: Prices

    def mean(self, by_state: Floats) -> Floats:
        """For each link."""
        return np.bincount(self.states.link, self.weight * by_state).astype(np.float64)


class RestrictedMaster:
    """`flow_unit` and `cost_unit` are typical of one link, and scale the program."""

    def __init__(self, problem: CapacityProblem, flow_unit: float, cost_unit: float) -> None:
        network = problem.routing
        self._problem, self._trips, self._fixed = problem, network.demand.trips, network.fixed_cost
        self._flow_unit, self._cost_unit = flow_unit, cost_unit
        self._unit = flow_unit * cost_unit
        links, pairs = len(network.links), len(self._trips)
        self._budget_unit = problem.budget if 0 < problem.budget < math.inf else math.inf
        self.paths = no_paths(pairs)
        self._path_row = np.empty(0, np.int64)
        self._states = States(np.empty(0, np.int64), *np.empty((4, 0)))
        self._state_column = np.empty(0, np.int64)
        self._reduced_cost = np.empty(0)  # of each state, at the last solve
        self._highs = Highs(**COLUMN_GENERATION)

        # The first row of each family. The rows of `no_shortcut` follow as the paths arrive.
        sizes = [links, links, links, pairs, 1]
        self._carry, self._mean, self._demand, self._equilibrium, self._budget = np.cumsum(sizes)
        lower = np.repeat([1, 0, 0, 1, -math.inf, -math.inf], [*sizes, 1])
        upper = np.repeat([1, math.inf, 0, 1, 0, 1], [*sizes, 1])
        self._highs.add_matrix_rows(lower, upper, sparse.csr_array((len(lower), 1)))
        # The first columns: E[c] of each link, `least` of each pair, the slack of `equilibrium`.
        rows = np.append(self._mean + np.arange(links), np.full(pairs + 1, self._equilibrium))
        values = np.concatenate([np.ones(links), -self._trips / flow_unit, [-1]])
        costs = np.append(np.zeros(links + pairs), _MOST_STRICTNESS)
        self._add_columns(costs, values, rows, np.arange(len(rows)))

    def add_paths(self, new: Paths) -> None:
        """Each path is a way to carry its pair's trips, and a limit on the pair's least cost."""
        count, links, pair = len(new.flow), len(self._fixed), new.pair
        each = np.arange(count)
        owner = np.append(np.repeat(each, np.diff(new.first_link)), each)
        load = -self._trips[pair[owner[: len(new.links)]]] / self._flow_unit
        rows = np.append(self._carry + new.links, self._demand + pair)
        self._add_columns(np.zeros(count), np.append(load, np.ones(count)), rows, owner)

        new_rows = self._highs.size["constraints"] + each
        signs = np.repeat([-1.0, 1.0], [len(new.links), count])
        places = (owner, np.append(new.links, links + pair))
        matrix = sparse.csr_array((signs, places), shape=(count, links + len(self._trips)))
        self._highs.add_matrix_rows(np.full(count, -math.inf), np.zeros(count), matrix)
        self.paths, position = merge(self.paths, np.ones(len(self.paths.flow), np.bool_), new)
        self._path_row = np.append(self._path_row, new_rows)[np.argsort(position)]

    def add_states(self, new: States) -> None:
        count, cost = len(new.link), new.time + self._fixed[new.link]
        entries = [
            (new.link, np.ones(count)),
            (self._carry + new.link, new.flow / self._flow_unit),
            (self._mean + new.link, -cost / self._cost_unit),
            (np.full(count, self._equilibrium), new.flow * cost / self._unit),
            (np.full(count, self._budget), new.investment / self._budget_unit),
        ]
        rows, values = map(np.concatenate, zip(*entries, strict=True))
        objective = new.flow * new.time + self._problem.cost_weight * new.investment
        columns = self._highs.size["variables"] + np.arange(count)
        self._add_columns(objective / self._unit, values, rows, np.tile(np.arange(count), 5))
        self._states = States._make(map(np.append, self._states, new))
        self._state_column = np.append(self._state_column, columns)
        self._reduced_cost = np.append(self._reduced_cost, np.zeros(count))

    def restrict(self, low: Floats, high: Floats) -> None:
        """Shed the states outside these limits on each link's y, and those far from being used."""
        link, added = self._states.link, self._states.added
        inside = (low[link] <= added) & (added <= high[link])
        order = np.lexsort((self._reduced_cost, ~inside, link))
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order)) - np.searchsorted(link[order], link[order])
        kept = inside & ((rank < _STATES_KEPT) | (self._reduced_cost <= 0))
        gone = self._state_column[~kept]
        self._highs.delete_columns(gone)
        self._states, columns = self._states.only(kept), self._state_column[kept]
        self._state_column = columns - np.searchsorted(gone, columns)
        self._reduced_cost = self._reduced_cost[kept]

    def solve(self, stop: Callable[[], object]) -> Combination | None:
        """None where it is stopped, or HiGHS finds no optimum."""
        highs = self._highs
        try:
            value = highs.solve(stop=stop).objective
        except SolverError:
            value = None
        if value is None:
            return None
        values, duals = highs.values(), highs.duals()
        links = len(self._fixed)
        unused = values[self._state_column] <= 0
        self._reduced_cost = unused * (np.abs(highs.reduced_costs())[self._state_column] + 1e-300)
        # The rounding in the duals must not leave the rival flows short of any trips.
        shares = self.paths._replace(flow=np.maximum(-duals[self._path_row], 1e-100))
        prices = Prices(
            link=np.maximum(duals[self._carry : self._mean], 0.0) * self._cost_unit,
            strictness=max(-float(duals[self._equilibrium]), 0.0),
            rival=link_flows(shares.carrying(self._trips), links),
            budget=max(-float(duals[self._budget]), 0.0) * self._unit / self._budget_unit,
        )
        return Combination(
            value=value * self._unit,
            states=self._states,
            weight=np.maximum(values[self._state_column], 0.0),
            cost=np.maximum(values[:links], 0.0) * self._cost_unit,
            prices=prices,
        )

    def _add_columns(self, costs: Floats, values: Floats, rows: Integers, owner: Integers) -> None:
        shape = self._highs.size["constraints"], len(costs)
        self._highs.add_columns(costs, sparse.csc_array((values, (rows, owner)), shape=shape))

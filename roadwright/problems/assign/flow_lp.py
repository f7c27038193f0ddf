"""The flow LP over links and commodities, at given capacities."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.path_based.splitting import split_into_paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import SolverError
from roadwright.models.blocks import Scaling, blocks_model
from roadwright.network import Floats, Network, Routing
from roadwright.network.blocks import MOST_FLOW_VARIABLES, Blocks
from roadwright.network.commodities import check_size, commodities, flows_by_destination
from roadwright.network.indexing import positions
from roadwright.network.lanes import volume_to_capacity
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.solvers.linear import linear_program


class Flows(NamedTuple):
    cost: float
    capacity: Floats
    flow: Floats
    dual: Floats  # the fall in cost for a unit more of each link's capacity
    surcharge: Floats  # what the dual adds to the price of each link's first block

    @property
    def vc(self) -> Floats:
        """For ranking links. Many are exactly full, and rounding error must not part them."""
        return volume_to_capacity(self.flow, self.capacity).round(9)


class FlowProgram:
    @staticmethod
    def check_size(network: Network, *, per_pair: bool = False) -> None:
        remedy = (
            "Use --formulation destination."
            if per_pair
            else "Merge zones or cut out a part of the network. To score a given loss on all of "
            "it, use assign --model so --scenario FILE."
        )
        check_size(network, MOST_FLOW_VARIABLES, remedy, per_pair=per_pair)

    def __init__(
        self,
        network: Routing,
        blocks: Blocks,
        capacity: Floats,
        solver: Solver = DEFAULT,
        *,
        per_pair: bool = False,
    ) -> None:
        self.network, self.blocks, self.units = network, blocks, Scaling.of(network, blocks)
        self._goods = commodities(network, per_pair=per_pair)
        self._capacity = capacity
        self.model = model = blocks_model(network, self._goods, blocks, self._capacity, self.units)
        self._program = linear_program(model, solver)
        self._links = positions(network.links, model.links)
        self._flow = self._program.columns(model.flow.values())
        self._limits = self._program.rows(model.block_capacity.values())
        self._limited = np.repeat(self._links, len(model.bounded_blocks))

    @property
    def size(self) -> dict[str, int]:
        return self._program.size

    def solve(self, stop: Callable[[], object] | None = None) -> Flows | None:
        """The optimum, or None if it was stopped."""
        capacity, outcome = self._capacity, self._program.solve(stop=stop)
        if outcome.end == "infeasible":
            raise SolverError("The solver found no flows, though all trips fit in the last block.")
        if outcome.objective is None:
            return None
        flow = np.zeros(len(capacity))
        flow[self._links] = np.maximum(self._program.values()[self._flow], 0.0) * self.units.flow
        # The cost is worked out again from the flows, as a check on the solver and its scaling.
        cost = float(self.blocks.totals(flow, capacity).sum())
        if abs(cost - outcome.objective * self.units.cost) > 1e-5 * (cost + self.units.cost):
            raise SolverError(
                "The solver returned flows that do not have the cost that it reported."
            )
        duals = np.maximum(-self._program.duals()[self._limits], 0.0) * self.units.time
        widening = self.blocks.widening(capacity).T[self._links].ravel()
        dual = np.bincount(self._limited, duals * widening, len(capacity)).astype(np.float64)
        surcharge = np.zeros(len(capacity))
        np.maximum.at(surcharge, self._limited, duals)
        return Flows(cost, capacity, flow, dual, surcharge)

    def last_paths(self) -> Paths:
        amounts = self._program.values()[self._program.columns(self.model.flow_of.values())]
        flow_to = flows_by_destination(
            self.network.links, self.model.carried, self._goods, amounts * self.units.flow
        )
        return split_into_paths(Router.of(self.network), self.blocks.price[0].copy(), flow_to)

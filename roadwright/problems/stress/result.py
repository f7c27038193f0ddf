"""From a study's keywords to the flow LP and its answers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from roadwright.assignment.path_based.engine import NativeEngine
from roadwright.errors import InputError
from roadwright.models.blocks import Units
from roadwright.network.arrays import Floats, dot
from roadwright.network.blocks import PRICES, Blocks, make_blocks
from roadwright.network.lanes import Lanes
from roadwright.network.model import Network
from roadwright.network.routes import routed_pairs
from roadwright.network.settings import amount
from roadwright.network.vdf import time_vdf
from roadwright.problems.assign.flow_lp import Flows
from roadwright.problems.engines import cores
from roadwright.problems.result import Columns
from roadwright.problems.stress.problem import Attacker
from roadwright.problems.sweep import listed
from roadwright.problems.tables import link_table
from roadwright.solvers.linear import LARGEST
from roadwright.stop import overdue
from roadwright.wording import figure

Prices = str | Sequence[float] | None

# An exact method's tolerance: a finer gap is taken as this one.
LEAST_GAP = 1e-6
_SAFE_SPREAD = 1e7  # of the blocks' prices


class Pricing(NamedTuple):
    blocks: Blocks
    settings: dict[str, Any]


def price_blocks(network: Network, prices: Prices, blocks: int | None, solver: object) -> Pricing:
    if solver not in (None, "highs"):
        raise InputError(
            f"--solver is {solver!r}, but the flow LP runs on highs alone. Leave it out, or give "
            "your solver the model that export writes or rw.formulate builds."
        )
    given = None if prices is None else [amount("prices", p) for p in listed("prices", prices)]
    made = make_blocks(network, given, blocks)
    spread = made.price.max(axis=1) / Units.of(network, made).time
    if spread[-1] >= LARGEST and spread[0] < _SAFE_SPREAD:
        fewer = f"--blocks {np.count_nonzero(spread < _SAFE_SPREAD)} or fewer"
        raise InputError(
            f"The last block costs {spread[-1]:.1e} times as much as a typical first one, which is "
            f"more than HiGHS can be trusted with. Give {fewer if blocks else 'closer --prices'}."
        )
    used = None if blocks is not None else list(given or PRICES)
    return Pricing(made, {"prices": used, "blocks": None if blocks is None else int(blocks)})


def proof_gap(gap: object) -> float:
    if (value := amount("gap", gap)) >= 1:
        raise InputError(f"--gap is {gap!r}. Give a share below 1, such as 0.01 for 1%.")
    return max(value, LEAST_GAP)


def loss_limits(loss: object, lanes: Lanes) -> list[float]:
    limits = [amount("loss", value) for value in listed("loss", loss)]
    if min(limits) < lanes.least_lost.sum() - 1e-9:
        raise InputError(
            f"--loss is {min(limits):g}, but min_lanes_lost adds up to "
            f"{figure(lanes.least_lost.sum())}. Raise the first, or lower the second."
        )
    return limits


def block_times(network: Network, blocks: Blocks, flow: Floats, capacity: Floats) -> Floats:
    return (blocks.means(flow, capacity) - network.fixed_cost).clip(min=0.0)


def under_worst_loss(
    attacker: Attacker, before: Flows, **more: Floats
) -> tuple[Columns, dict[str, Any], list[str]]:
    """The link table, the answer's figures, and any warning."""
    program, (lanes, flows) = attacker.interdiction.program, attacker.worst
    time = block_times(program.network, program.blocks, flows.flow, flows.capacity)
    links = link_table(
        program.network,
        flows.flow,
        time,
        flows.capacity,
        lanes_lost=lanes + attacker.interdiction.lanes.least_lost,
        **more,
        capacity_dual=flows.dual,
        flow_before=before.flow,
        capacity_before=before.capacity,
    )
    driven, warnings = _equilibrium_time(program.network, flows.capacity)
    figures = {"objective": flows.cost, "total_time": dot(flows.flow, time)}
    return links, {**figures, "equilibrium_time": driven}, warnings


def _equilibrium_time(network: Network, capacity: Floats) -> tuple[float | None, list[str]]:
    """Total time with selfish drivers and the true curves. A link with no lane left is closed."""
    network = network._at_capacity(np.where(capacity > 1e-9 * network.links.capacity, capacity, 0))
    if cut_off := network.demand.trips[~routed_pairs(network)].sum():
        cause = f"the loss closes links, which leaves {figure(cut_off)} trips with no route"
    else:
        traffic = NativeEngine(network, "ue", cores()).solve(1e-10, watch=overdue)
        if traffic.relative_gap <= 1e-6:
            return dot(traffic.flow, time_vdf(network.links).value(traffic.flow)), []
        cause = "the time was up" if overdue() else "its solve did not converge"
    return None, [f"There is no equilibrium_time: {cause}."]

"""From a study's keywords to the flow LP and its answers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from roadwright.errors import InputError
from roadwright.heuristics.threat import Threat
from roadwright.models.flow_program import Flows
from roadwright.network.arrays import Floats, dot
from roadwright.network.blocks import PRICES, Blocks, make_blocks
from roadwright.network.lanes import Lanes
from roadwright.network.model import Network
from roadwright.network.settings import amount
from roadwright.studies.result import Columns
from roadwright.studies.sweep import listed
from roadwright.studies.tables import link_table
from roadwright.wording import figure

Prices = str | Sequence[float] | None

# An exact method's tolerance: a finer gap is taken as this one.
LEAST_GAP = 1e-6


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


def under_worst_loss(threat: Threat, before: Flows, **more: Floats) -> tuple[Columns, float]:
    """The link table and the total time."""
    program, (lanes, flows) = threat.hazard.program, threat.worst
    time = block_times(program.network, program.blocks, flows.flow, flows.capacity)
    links = link_table(
        program.network,
        flows.flow,
        time,
        flows.capacity,
        lanes_lost=lanes + threat.hazard.lanes.least_lost,
        **more,
        capacity_dual=flows.dual,
        flow_before=before.flow,
        capacity_before=before.capacity,
    )
    return links, dot(flows.flow, time)

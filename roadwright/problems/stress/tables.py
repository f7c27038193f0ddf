"""From the worst loss that was found to the figures and the link table of a result."""

from typing import Any

import numpy as np

from roadwright.network import Floats, Network, dot, time_vdf
from roadwright.network.routes import routed_pairs
from roadwright.problems.assign.flow_lp import Flows
from roadwright.problems.engines import native_engine
from roadwright.problems.stress.problem import Attacker
from roadwright.report.tables import link_table
from roadwright.report.view import Columns
from roadwright.stop import overdue
from roadwright.wording import figure


def under_worst_loss(
    attacker: Attacker, before: Flows, **more: Floats
) -> tuple[Columns, dict[str, Any], list[str]]:
    """The link table, the answer's figures, and any warning."""
    program, (lanes, flows) = attacker.interdiction.program, attacker.worst
    time = program.blocks.times(flows.flow, flows.capacity)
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
    """Total time with selfish drivers and the true VDFs. A link with no lane left is closed."""
    network = network._at_capacity(np.where(capacity > 1e-9 * network.links.capacity, capacity, 0))
    if cut_off := network.demand.trips[~routed_pairs(network)].sum():
        cause = f"the loss closes links, which leaves {figure(cut_off)} trips with no route"
    else:
        traffic = native_engine(network).solve(1e-10, watch=overdue)
        if traffic.relative_gap <= 1e-6:
            return dot(traffic.flow, time_vdf(network.links).value(traffic.flow)), []
        cause = "the time was up" if overdue() else "its solve did not converge"
    return None, [f"There is no equilibrium_time: {cause}."]

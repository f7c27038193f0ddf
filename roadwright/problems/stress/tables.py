"""From the worst loss that was found to the figures and the link table of a result."""

from typing import Any

import numpy as np

from roadwright.network import Floats, Routing
from roadwright.network.routes import routed_trips
from roadwright.problems.assign.flow_lp import Flows
from roadwright.problems.engines import native_engine
from roadwright.problems.stress.problem import Attacker
from roadwright.report.traffic import Loading
from roadwright.stop import overdue
from roadwright.wording import figure


def under_worst_loss(
    attacker: Attacker, before: Flows, **more: Floats
) -> tuple[dict[str, Any], list[str]]:
    """The result's fields, and any warning."""
    program, (lanes, flows) = attacker.interdiction.program, attacker.worst
    routing, paths = program.network, attacker.worst_paths
    columns = {"lanes_lost": lanes + attacker.interdiction.lanes.least_lost, **more}
    columns = {name: routing.own(column)[0] for name, column in columns.items()}
    time = program.blocks.times(flows.flow, flows.capacity)
    loading = Loading(routing, flows.flow, time, flows.capacity, paths)
    figures = loading.figures(
        **columns,
        capacity_dual=routing.gathered(flows.dual),
        **loading.before(Loading(routing, before.flow, time, before.capacity)),
        capacity_before=routing.own(before.capacity)[0] / routing.capacity_factor[0],
    )
    driven, warnings = _equilibrium_time(routing, flows.capacity)
    return {**figures, "objective": flows.cost, "equilibrium_time": driven}, warnings


def _equilibrium_time(network: Routing, capacity: Floats) -> tuple[float | None, list[str]]:
    """Total time with selfish drivers and the true VDFs. A link with no lane left is closed."""
    network = network._at_capacity(np.where(capacity > 1e-9 * network.links.capacity, capacity, 0))
    if cut_off := network.vehicles.trips[~routed_trips(network)].sum():
        cause = f"the loss closes links, which leaves {figure(cut_off)} trips with no route"
    else:
        traffic = native_engine(network).solve(1e-10, watch=overdue)
        if traffic.relative_gap <= 1e-6:
            time = network.time.value(traffic.flow)
            return Loading(network, traffic.flow, time, capacity, traffic.paths).total_time, []
        cause = "the time was up" if overdue() else "its solve did not converge"
    return None, [f"There is no equilibrium_time: {cause}."]

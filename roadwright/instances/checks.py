"""What a whole network must satisfy once all its inputs are joined."""

import numpy as np

from roadwright.errors import InputError
from roadwright.network import Network
from roadwright.network.connections import check_connected
from roadwright.network.damage import undamaged
from roadwright.network.routes import check_routes
from roadwright.network.routing.costs import class_tolls, class_weights, conditions
from roadwright.wording import count, figure, some


def check_costs(network: Network) -> None:
    links, name, classes = network.links, network.provenance.network, network.classes
    if class_weights(network)[1].any() and np.isnan(links.length).any():
        raise InputError(
            f"{name}: link {links.id[np.argmax(np.isnan(links.length))]} has no length, which "
            f"{'--length-weight' if network.length_weight else 'cost_per_length'} needs. Fill in "
            "the column 'length' for every link."
        )
    changes = network.scenarios and network.scenarios.changes
    tolls = [links.toll, *links.class_tolls.values(), *([changes.toll] if changes else [])]
    if not any((toll < 0).any() for toll in tolls):
        return
    found = conditions(network)
    cost = np.where(found.access, found.free_flow_time[:, None] + found.fixed_cost, 0.0)
    if cost[at := np.unravel_index(cost.argmin(), cost.shape)] < 0:
        toll, who = class_tolls(network, links.toll)[at[1:]], classes.name[at[1]] if classes else ""
        raise InputError(
            f"{name}: the toll of {figure(toll)} on link {links.id[at[2]]} makes its cost"
            f"{f' for {who}' * bool(who)} {figure(cost[at])} at free flow. A rebate must leave a "
            "cost of 0 or more: make it smaller, or lower --toll-weight."
        )


def check_trips(network: Network, subject: str = "") -> None:
    try:
        check_routes(undamaged(network))
    except InputError as error:
        if closed := network.provenance.closed:
            raise InputError(
                f"{error.message} The cause may be the {count(len(closed), 'link')} closed to "
                f"general traffic: {some(closed)}."
            ) from None
        if network.streets is not None:  # the streets that are cut off say more than one pair
            check_connected(network, network.streets, subject)
        raise

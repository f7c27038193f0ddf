"""What hazards leave of the links."""

from dataclasses import replace

import numpy as np

from roadwright.network.arrays import Floats
from roadwright.network.model import Links, Network


def is_damaged(network: Network) -> bool:
    scenarios = network.scenarios
    return bool(
        scenarios and scenarios.damage and set(scenarios.damage.scenario) & set(scenarios.name)
    )


def capacity_left(network: Network, links: Links | None = None) -> Floats:
    """Scenario × link, as a share. `links` are the network's own, but for their protection."""
    scenarios, links = network.scenarios, network.links if links is None else links
    left = np.ones((len(scenarios.name) if scenarios else 1, len(links)))
    if scenarios and (damage := scenarios.damage):
        place = {link: k for k, link in enumerate(links.id)}
        for name, link, share in zip(
            damage.scenario, damage.link, damage.capacity_left, strict=True
        ):
            if name in scenarios.name and link in place and not links.protected[place[link]]:
                left[scenarios.name.index(name), place[link]] = share
    return left


def undamaged(network: Network) -> Network:
    if (scenarios := network.scenarios) is None or scenarios.damage is None:
        return network
    return replace(network, scenarios=replace(scenarios, damage=None))


def passable(network: Network) -> Network:
    """With the damage that narrows links, and none that closes them."""
    if (scenarios := network.scenarios) is None or (damage := scenarios.damage) is None:
        return network
    left = np.where(damage.capacity_left > 0, damage.capacity_left, 1.0)
    return replace(
        network, scenarios=replace(scenarios, damage=replace(damage, capacity_left=left))
    )

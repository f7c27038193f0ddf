"""What each class pays on each link beside its time, and which links it may use."""

from typing import NamedTuple

import numpy as np

from roadwright.network.arrays import Flags, Floats
from roadwright.network.damage import capacity_left
from roadwright.network.model import Network
from roadwright.network.units import SECONDS


class Conditions(NamedTuple):
    """The last axis is the links, and the first the scenarios."""

    free_flow_time: Floats
    capacity_factor: Floats
    fixed_cost: Floats  # by class too
    access: Flags  # by class too


def hour(network: Network) -> float:
    """In the network's unit of time, which is taken as the minute where nothing states it."""
    return 3600 / SECONDS[network.units.time or "minute"]


def class_weights(network: Network) -> tuple[Floats, Floats]:
    """For each class, the time that a unit of toll is worth, and a unit of length."""
    if (classes := network.classes) is None:
        return np.array([network.toll_weight]), np.array([network.length_weight])
    money, unvalued = hour(network) / classes.value_of_time, np.isnan(classes.value_of_time)
    return (
        np.where(unvalued, network.toll_weight, money),
        np.where(unvalued, network.length_weight, money * classes.cost_per_length),
    )


def class_tolls(network: Network, toll: Floats) -> Floats:
    """Class × link, where `toll` is for those that have none of their own."""
    names = network.classes.name if network.classes else [""]
    own = np.array([network.links.class_tolls.get(name, toll) for name in names])
    return np.where(np.isnan(own), toll, own)


def conditions(network: Network) -> Conditions:
    links, scenarios = network.links, network.scenarios
    factors = scenarios.capacity_factor if scenarios else np.ones(1)
    time, toll = (np.tile(each, (len(factors), 1)) for each in (links.free_flow_time, links.toll))
    factor, allowed = np.outer(factors, np.ones(len(links))), [list(links.allowed) for _ in factors]
    if scenarios and (changes := scenarios.changes):
        place = {link: k for k, link in enumerate(links.id)}
        for row, (name, link) in enumerate(zip(changes.scenario, changes.link, strict=True)):
            if name in scenarios.name and link in place:
                at = s, a = scenarios.name.index(name), place[link]
                factor[at] *= np.nan_to_num(changes.capacity_factor[row], nan=1.0)
                time[at] = np.nan_to_num(changes.free_flow_time[row], nan=time[at])
                toll[at] = np.nan_to_num(changes.toll[row], nan=toll[at])
                allowed[s][a] = changes.allowed[row] or allowed[s][a]
    per_toll, per_length = class_weights(network)
    by_length = np.outer(per_length, np.nan_to_num(links.length))
    cost = np.array([by_length + per_toll[:, None] * class_tolls(network, own) for own in toll])
    access, left = np.array([_access(network, own) for own in allowed]), capacity_left(network)
    factor *= np.where(left > 0, left, 1.0)
    return Conditions(time, factor, cost, access & (left > 0)[:, None])


def _access(network: Network, allowed: list[str]) -> Flags:
    names = network.classes.name if network.classes else ("",)
    admits = {
        cell: [cell in ("", "all") or name in cell.split(";") for name in names]
        for cell in set(allowed)
    }
    return np.array([admits[cell] for cell in allowed], np.bool_).T

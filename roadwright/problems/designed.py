"""The network as it would be with a result's plan carried out."""

from dataclasses import replace

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.load import load
from roadwright.network.lanes import find_lanes
from roadwright.network.model import Network
from roadwright.problems.claims import NO_ANSWER
from roadwright.problems.result import Answer


def designed(answer: Answer) -> Network:
    """What is added or built stays. Lanes that a study takes away as a test do not."""
    network, table = answer.network, answer._tables["links"]
    links = network.links
    if answer.total_time is None:
        return network
    if answer.study == "layout":
        return load(network, layout=answer._tables["front"]["lanes"][answer.shown or 0])
    if answer.study == "select":
        links = replace(links, build_cost=np.where(table["built"], np.nan, links.build_cost))
    elif answer.study in ("expand", "fortify"):
        lanes_added = np.array(table.get("lanes_added", 0.0))
        added = np.array(table.get("added", 0.0)) + lanes_added * find_lanes(links).capacity
        links = replace(
            links,
            capacity=links.capacity + added,
            lanes=links.lanes + lanes_added,
            expand_max=np.maximum(links.expand_max - added, 0.0),
            min_lanes_added=np.maximum(links.min_lanes_added - lanes_added, 0.0),
            max_lanes_added=np.maximum(links.max_lanes_added - lanes_added, 0.0),
        )
    else:
        return network
    provenance = replace(network.provenance, network=f"<{network.name} as designed>")
    return replace(network, links=links, streets=None, provenance=provenance)


def as_driven(answer: Answer) -> Network:
    """The network of the result's link table, row for row, at the capacities in effect."""
    if answer.total_time is None:
        raise InputError(NO_ANSWER)
    network = designed(answer) if answer.study in ("select", "layout") else answer.network
    if answer.study == "layout":
        return replace(network, links=network.links.only(np.flatnonzero(network.links.open)))
    if "prices" in answer.settings:  # in the flow LP, a link with no lanes still has its last block
        return network
    return network._at_capacity(np.array(answer._tables["links"]["capacity"]))

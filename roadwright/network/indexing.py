"""Models are indexed by the ids of links and nodes, and the rest of the package by position."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from roadwright.network.arrays import Floats, Integers
from roadwright.network.model import Links, Network


def by_link(links: Links, values: np.typing.NDArray[Any]) -> dict[str, Any]:
    """From an array whose last axis is the links."""
    return dict(zip(links.id, values.T.tolist(), strict=True))


def link_ends(network: Network) -> tuple[dict[str, str], dict[str, str]]:
    """Each link's tail, and its head."""
    nodes = np.array(network.nodes.id, dtype=object)
    return by_link(network.links, nodes[network.links.tail]), by_link(
        network.links, nodes[network.links.head]
    )


def positions(links: Links, ids: Iterable[str]) -> Integers:
    place = {link: k for k, link in enumerate(links.id)}
    return np.array([place[link] for link in ids], np.int64)


def link_values(links: Links, variable: Any) -> Floats:
    """A solved variable or expression, with 0 for the links that it lacks."""
    values = np.zeros(len(links))
    values[positions(links, variable)] = [entry() for entry in variable.values()]
    return values

"""Splits links for the tolls that differ by class, and nodes for their turn rules."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from roadwright.network.model import Network


class AddedLink(NamedTuple):
    """A link of constant time. It charges the tolls of one group on its `link`, or is a turn."""

    id: str
    tail: int
    head: int
    link: int  # of the source: the one that it follows, or else leads to
    time: float = 0.0
    group: int = -1


class Junctions:
    """The ends of the source's links, and the nodes and links that are added between them."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.tail, self.head = network.links.tail.copy(), network.links.head.copy()
        self.start = np.arange(len(network.nodes))  # where the trips from each node begin
        self.node_ids = list(network.nodes.id)
        self.through: list[bool] = network.nodes.through.tolist()
        self.added: list[AddedLink] = []
        self._along: dict[int, int] = {}  # the link that a new node lies at the end of

    @property
    def anchor(self) -> list[int]:
        along = self._along
        return [self.tail[along[n]] if n in along else n for n in range(len(self.node_ids))]

    def add_turns(self) -> None:
        """At a node with a rule, each way in gets its own end, and each way that is ruled a start.

        The node itself is left to the other ways out, and to the trips that end there.
        """
        links, origins = self._network.links, set(self._network.demand.origin.tolist())
        rules, entering = turn_rules(self._network), defaultdict(list)
        for link in np.flatnonzero(np.isin(links.head, list(rules))).tolist():
            entering[int(links.head[link])].append(link)
        for node, own in rules.items():
            name, ruled = self.node_ids[node], sorted({out for _, out in own})
            for out in ruled:
                self.tail[out] = self._new_node(f"start of {links.id[out]}")
            ways = [(link, links.id[link], self._new_end(link, "end")) for link in entering[node]]
            if node in origins:
                self.start[node] = self._new_node(f"origin {name}", through=False)
                ways.append((-1, f"origin {name}", self.start[node]))
            for link, label, end in ways:
                near = ruled[0] if link < 0 else link
                self.added.append(AddedLink(f"{label} into {name}", end, node, near))
                self.added += [
                    AddedLink(f"{label} onto {links.id[out]}", end, self.tail[out], near, penalty)
                    for out in ruled
                    if math.isfinite(penalty := own.get((link, out), 0.0))
                ]

    def add_tolls(self, links: list[int], groups: list[str]) -> None:
        for link in links:
            head, name = self.head[link], self._network.links.id[link]
            gate = self._new_end(link, "toll gate")
            self.added += [
                AddedLink(f"toll on {name} for {group}", gate, head, link, group=place)
                for place, group in enumerate(groups)
            ]

    def _new_end(self, link: int, kind: str) -> int:
        self.head[link] = node = self._new_node(f"{kind} of {self._network.links.id[link]}")
        self._along[node] = link
        return node

    def _new_node(self, name: str, *, through: bool = True) -> int:
        self.node_ids.append(name)
        self.through.append(through)
        return len(self.node_ids) - 1


def turn_rules(network: Network) -> dict[int, dict[tuple[int, int], float]]:
    """The penalties by node, and then by the two links. Nobody turns at a centroid."""
    links, turns = network.links, network.turns
    rules: dict[int, dict[tuple[int, int], float]] = defaultdict(dict)
    if turns is not None:
        place = {link: k for k, link in enumerate(links.id)}
        for into, out, penalty in zip(turns.from_link, turns.to_link, turns.penalty, strict=True):
            if into in place and out in place:
                node = int(links.head[place[into]])
                if node == links.tail[place[out]] and network.nodes.through[node]:
                    rules[node][place[into], place[out]] = float(penalty)
    return rules

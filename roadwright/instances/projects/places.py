"""A place: a link by its id, or the links along some nodes, in one direction or both."""

import itertools
import re
from collections import defaultdict

from roadwright.errors import InputError
from roadwright.instances.tables.ids import clean_id, look_alikes, loosely
from roadwright.network import Network
from roadwright.wording import some, suggestion

Ends = tuple[str, str]


class Places:
    """Its errors have a cause and a remedy, and the caller says where."""

    def __init__(self, network: Network) -> None:
        links, nodes = network.links, network.nodes.id
        self.ends = {
            a: (nodes[i], nodes[j])
            for a, i, j in zip(links.id, links.tail, links.head, strict=True)
        }
        self._closed, self._open = (
            network.provenance.closed,
            set(itertools.compress(links.id, links.open)),
        )
        self._between: dict[Ends, list[str]] = defaultdict(list)
        for link, ends in self.ends.items():
            self._between[ends].append(link)
        self._nodes, self._links = look_alikes(nodes), look_alikes(links.id)

    def add(self, link: str, ends: Ends) -> None:
        self.ends[link] = ends
        self._between[ends].append(link)
        self._links[loosely(link)].append(link)

    def find_link(self, name: str) -> str | None:
        return _meant(name, self._links)

    def link(self, name: str) -> str:
        if found := self.find_link(name):
            return found
        if name in self._closed:
            raise InputError(f"link {name} is closed to all traffic. To open it, add it as new.")
        raise InputError(f"there is no link {name}{suggestion(name, self.ends)}. Correct the id.")

    def node(self, name: str) -> str:
        if found := _meant(name, self._nodes):
            return found
        known = (node for group in self._nodes.values() for node in group)
        raise InputError(f"there is no node {name}{suggestion(name, known)}. Correct it.")

    def steps(self, start: str, via: str, end: str, *, both_ways: bool) -> list[Ends]:
        """The nodes of `via` are parted by `>` or, if it is not one node's name, by spaces."""
        if not (start and end):
            raise InputError("a place needs both from and to, or an id. Fill them in.")
        is_one = ">" not in via and _meant(via, self._nodes)
        middle = [via] if is_one else re.split(r"\s*>\s*" if ">" in via else r"[\s;,]+", via)
        steps = list(itertools.pairwise(self.node(n) for n in (start, *middle, end) if n))
        return steps + [step[::-1] for step in steps] * bool(both_ways)

    def existing(self, ends: Ends) -> list[str]:
        return [link for link in self._between.get(ends, ()) if link in self._open]

    def between(self, ends: Ends) -> str:
        """A link that exists comes before one that a project would build."""
        found = self.existing(ends) or self._between.get(ends, [])
        if found[1:]:
            raise InputError(
                f"{len(found)} links lead from {ends[0]} to {ends[1]} ({some(found)}). Name one by "
                "its id."
            )
        if not found:
            raise InputError(
                f"no link leads from {ends[0]} to {ends[1]}. List the nodes between them in via; "
                "links are one-way. For a new link, give capacity and free_flow_time."
            )
        return found[0]

    def row(self, name: str, start: str, via: str, end: str, *, both_ways: bool) -> list[str]:
        """The links that a table's cells `id`, `from`, `via` and `to` name, with all parallels."""
        if not name:
            steps = self.steps(start, via, end, both_ways=False)
            found = [link for step in steps for link in self.existing(step) or [self.between(step)]]
        else:
            steps, found = [self.ends[link := self.link(name)]], [link]
            if via or ((start or end) and self.steps(start, "", end, both_ways=False) != steps):
                raise InputError(
                    f"link {link} leads from {' to '.join(steps[0])}. Give only its id."
                )
        return found + [link for step in steps if both_ways for link in self.existing(step[::-1])]

    def written(self, text: str) -> list[str]:
        """An id, `A>B>C` for one direction along nodes, or `A-B` for all links between two."""
        if found := self.find_link(text):
            return [found]
        if ">" in text:
            start, *via, end = (part.strip() for part in text.split(">"))
            steps = self.steps(start, ">".join(via) + ">" * bool(via), end, both_ways=False)
            return [link for step in steps for link in self.existing(step) or [self.between(step)]]
        for dash in re.finditer("[-\u2013]", text):
            a, b = (
                _meant(part.strip(), self._nodes)
                for part in (text[: dash.start()], text[dash.end() :])
            )
            if a and b and (both := self.existing((a, b)) + self.existing((b, a))):
                return both
        raise InputError(
            f"it is no link's id{suggestion(text, self.ends)}, and no two nodes with a link "
            "between them. Write an id, A-B for both directions, or A>B for one."
        )


def _meant(name: str, known: dict[str, list[str]]) -> str | None:
    """The id itself, or else the only one that looks like it."""
    like = known.get(loosely(name := clean_id(name)), []) if name else []
    return name if name in like else like[0] if len(like) == 1 else None

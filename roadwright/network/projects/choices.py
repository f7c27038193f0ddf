"""All of a network's projects, and the network that a choice of them makes."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Flags, Floats, Integers, dot
from roadwright.network.lanes import lane_count
from roadwright.network.model import Links, Network
from roadwright.network.projects.changes import changed
from roadwright.network.projects.listing import Change, ProjectList
from roadwright.network.projects.rules import Rules
from roadwright.network.settings import with_slack
from roadwright.network.travel_model import CLOSED
from roadwright.wording import figure, some


@dataclass(frozen=True, eq=False)
class Projects:
    """Those of the table of projects, and then the other candidate links."""

    network: Network
    name: tuple[str, ...]
    cost: Floats
    rules: Rules
    builder: Integers  # of each link, or -1 for one that exists
    changes: tuple[tuple[int, int, Change], ...]  # each with its project and its link

    def __len__(self) -> int:
        return len(self.cost)

    def investment(self, choice: Flags) -> float:
        return dot(self.cost, choice.astype(np.float64))

    def fits(self, choice: Flags, budget: float) -> bool:
        return self.investment(choice) <= budget and self.rules.allows(choice)

    @cached_property
    def touching(self) -> dict[int, list[int]]:
        """For each link that any project builds or changes, those projects."""
        found: dict[int, dict[int, None]] = defaultdict(dict)
        for link in np.flatnonzero(self.builder >= 0).tolist():
            found[link][int(self.builder[link])] = None
        for project, link, _ in self.changes:
            found[link][project] = None
        return {link: list(own) for link, own in sorted(found.items())}

    def touched(self, choice: Flags) -> Flags:
        flags = np.zeros(len(self.builder), np.bool_)
        flags[[link for link, own in self.touching.items() if choice[own].any()]] = True
        return flags

    def absent(self, choice: Flags) -> Flags:
        """The new links that are not built."""
        return ~np.append(choice, True)[self.builder]

    def links(self, choice: Flags) -> tuple[Links, Flags]:
        """With the chosen changes, and which of them those close."""
        chosen = [(link, change) for project, link, change in self.changes if choice[project]]
        links = self.network.links
        return changed(links, chosen) if chosen else (links, np.zeros(len(links), np.bool_))

    def applied(self, choice: Flags) -> Network:
        """Every link keeps its row: one that is closed admits nobody."""
        links, closed = self.links(choice)
        build_cost = np.where(self.absent(choice), links.build_cost, np.nan)
        return closing(self.network, closed, replace(links, build_cost=build_cost))

    def carried_out(self, choice: Flags) -> Network:
        """The network from then on, with the projects that can still be built."""
        network, left = self.applied(choice), self.rules.open_to(choice, ~choice, self.cost, np.inf)
        kept = ~self.absent(choice | left) & (np.array(network.links.allowed) != CLOSED)
        links = network.links.only(np.flatnonzero(kept))
        lost = np.minimum(links.max_lanes_lost, lane_count(links.lanes, links.capacity))
        network = replace(network, links=links, projects=self._remaining(left, set(links.id)))
        return network._as_designed(max_lanes_lost=lost)

    def check_budget(self, budget: float) -> None:
        least = self.rules.least
        if self.investment(least) > with_slack(budget) and (listed := self.network.projects):
            raise InputError(
                over_budget(listed, least[: len(listed.name)], self.investment(least), budget)
            )

    def _remaining(self, left: Flags, links: set[str]) -> ProjectList | None:
        listed = self.network.projects
        if listed is None or not (own := left[: len(listed.name)]).any():
            return None
        names = set(itertools.compress(self.name, left))
        columns = {
            key: tuple(itertools.compress(getattr(listed, key), own))
            for key in ("name", "group", "requires", "committed", "row")
        }
        columns["requires"] = tuple(
            tuple(n for n in each if n in names) for each in columns["requires"]
        )
        changes = tuple(c for c in listed.changes if c.project in names and c.link in links)
        return ProjectList(**columns, cost=listed.cost[own], changes=changes, place=listed.place)


def closing(network: Network, closed: Flags, links: Links | None = None) -> Network:
    links = network.links if links is None else links
    allowed = tuple(
        CLOSED if shut else own for own, shut in zip(links.allowed, closed, strict=True)
    )
    scenarios, shut = network.scenarios, set(itertools.compress(links.id, closed))
    if scenarios and (changes := scenarios.changes):  # no period opens it again
        own = (
            CLOSED if a in shut else cell
            for a, cell in zip(changes.link, changes.allowed, strict=True)
        )
        scenarios = replace(scenarios, changes=replace(changes, allowed=tuple(own)))
    return replace(network, links=replace(links, allowed=allowed), scenarios=scenarios)


def over_budget(listed: ProjectList, least: Flags, cost: float, budget: float) -> str:
    rows = some(map(str, itertools.compress(listed.row, least)))
    return (
        f"{listed.place} {rows}: the committed projects and their prerequisites "
        f"({some(itertools.compress(listed.name, least))}) cost {figure(cost)}, which is above the "
        f"budget of {figure(budget)}. Raise --budget, or commit fewer."
    )


def candidate_names(links: Links, taken: tuple[str, ...] = ()) -> dict[int, str]:
    """Each candidate link's project. A lone link goes by its id."""
    others = {*links.project, *taken}
    return {
        link: links.project[link] or "link " * (links.id[link] in others) + links.id[link]
        for link in np.flatnonzero(~links.open).tolist()
    }


def find_projects(network: Network) -> Projects:
    links = network.links
    listed = network.projects or ProjectList((), np.zeros(0), (), (), (), ())
    candidates = candidate_names(links, listed.name)
    place = {name: k for k, name in enumerate(dict.fromkeys([*listed.name, *candidates.values()]))}
    if not place:
        raise InputError(
            f"{network.provenance.network}: there is nothing to build. Name a table of projects "
            "with --projects, give each candidate link a build_cost or, in a TNTP file, count them "
            "in <NUMBER OF NEW LINKS>."
        )
    builder, more = np.full(len(links), -1), len(place) - len(listed.name)
    builder[list(candidates)] = [place[name] for name in candidates.values()]
    cost = np.bincount(builder[~links.open], links.build_cost[~links.open], len(place))
    position = {link: k for k, link in enumerate(links.id)}
    named = {name for own in listed.requires for name in own} - set(place)
    if lost := [change.link for change in listed.changes if change.link not in position] or named:
        raise InputError(
            f"{network.provenance.network}: the projects name {some(lost)}, which the network no "
            "longer has. Pass the table of projects again, without those rows."
        )
    rules = Rules.named(
        list(place),
        listed.requires,
        listed.group + ("",) * more,
        listed.committed + (False,) * more,
    )
    changes = tuple((place[c.project], position[c.link], c) for c in listed.changes)
    costs = np.append(listed.cost, cost[len(listed.name) :]).astype(np.float64)
    return Projects(network, tuple(place), costs, rules, builder, changes)

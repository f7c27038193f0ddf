"""Each state that projects can leave a link in, as a link of its own beside the others.

A model or a bound can then choose among links, whatever the projects change.
"""

import itertools
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from roadwright.network.arrays import Flags, Integers
from roadwright.network.model import Network
from roadwright.network.projects.changes import changed
from roadwright.network.projects.choices import Projects
from roadwright.network.travel_model import Turns

MOST_PROJECTS = 10  # on one link


class States(NamedTuple):
    """One entry a state. The network has the links that were not asked for, and then these."""

    network: Network
    original: Integers  # of each link of that network
    link: Integers  # of the projects' network
    built: Flags  # state × project: those that make it
    closed: Flags  # whether it is closed, or not there

    @property
    def first(self) -> int:
        return len(self.original) - len(self.link)


def find_states(projects: Projects, chosen: list[int]) -> States:
    network, link, built = projects.network, [], []
    for each in chosen:
        own = projects.touching[each]
        for some in itertools.product((False, True), repeat=len(own)):
            link.append(each)
            built.append(np.isin(np.arange(len(projects)), list(itertools.compress(own, some))))
    others = np.setdiff1d(np.arange(len(network.links)), chosen)
    original, flags = (
        np.append(others, link).astype(np.int64),
        np.reshape(built, (-1, len(projects))) > 0,
    )
    places = {each: len(others) + np.flatnonzero(np.equal(link, each)) for each in chosen}
    made = [
        (int(place), change)
        for project, each, change in projects.changes
        for place in places.get(each, ())
        if flags[place - len(others), project]
    ]
    links, closed = changed(network.links.only(original), made)
    builder = projects.builder[original[len(others) :]]
    absent = (builder >= 0) & ~flags[np.arange(len(link)), builder]
    names = [" + ".join(itertools.compress(projects.name, own)) or "no project" for own in flags]
    ids = [*links.id[: len(others)]]
    ids += [f"{network.links.id[a]} with {name}" for a, name in zip(link, names, strict=True)]
    links = replace(links, id=tuple(ids), build_cost=np.full(len(ids), np.nan))
    copies: dict[str, list[str]] = {}
    for each, name in zip(original.tolist(), ids, strict=True):
        copies.setdefault(network.links.id[each], []).append(name)
    copied = _with_copies(replace(network, links=links, projects=None), copies)
    return States(copied, original, original[len(others) :], flags, closed[len(others) :] | absent)


def _with_copies(network: Network, copies: dict[str, list[str]]) -> Network:
    """Each copy of a link has its turn rules, and its changes in the scenarios."""
    if turns := network.turns:
        rules = [
            (a, b, penalty)
            for into, out, penalty in zip(
                turns.from_link, turns.to_link, turns.penalty, strict=True
            )
            for a, b in itertools.product(copies.get(into, ()), copies.get(out, ()))
        ]
        columns = list(zip(*rules, strict=True)) or [(), (), ()]
        network = replace(network, turns=Turns(columns[0], columns[1], np.array(columns[2])))
    if scenarios := network.scenarios:
        changes, damage = (
            _for_copies(scenarios.changes, copies),
            _for_copies(scenarios.damage, copies),
        )
        network = replace(network, scenarios=replace(scenarios, changes=changes, damage=damage))
    return network


def _for_copies(table: Any, copies: dict[str, list[str]]) -> Any:
    if table is None:
        return None
    at = [row for row, link in enumerate(table.link) for _ in copies.get(link, ())]
    columns = {
        name: tuple(own[row] for row in at) if isinstance(own, tuple) else own[at]
        for name, own in vars(table).items()
    }
    named = tuple(name for link in table.link for name in copies.get(link, ()))
    return replace(table, **columns | {"link": named})

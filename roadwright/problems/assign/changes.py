"""The projects that `--build` names, and the links that `--close` does."""

from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.projects.places import Places
from roadwright.instances.tables.ids import align, clean_id
from roadwright.network import Network
from roadwright.network.projects.choices import closing, find_projects
from roadwright.wording import some, suggestion


def named_projects(network: Network, given: Any) -> tuple[list[str], list[str]]:
    """In the order of the list. Also any warnings."""
    projects = find_projects(network)
    rules, every = projects.rules, np.array(projects.name, object)
    names, notes = align(
        list(map(clean_id, _parts(given, projects.name))), projects.name, "--build"
    )
    if unknown := [name for name in names if name not in projects.name]:
        raise InputError(
            f"--build has {unknown[0]!r}, which is no project"
            f"{suggestion(unknown[0], projects.name)}. Name some of {some(projects.name)}."
        )
    choice = np.isin(every, names)
    if (both := rules.rivals[choice].any(axis=0) & choice).any():
        raise InputError(
            f"--build has {some(every[both])}, which are alternatives. Name one of a group."
        )
    if (needed := rules.completed(choice) & ~choice).any():
        raise InputError(
            f"--build has projects that require {some(every[needed])}. Name those too."
        )
    return list(compress(projects.name, choice)), notes


def named_links(network: Network, given: Any) -> list[str]:
    """The ids of the links at those places."""
    places, links = Places(network), []
    for text in _parts(given, network.links.id):
        try:
            links += places.written(text)
        except InputError as error:
            raise InputError(f"--close has {text!r}: {error.message}") from None
    if unbuilt := set(links) - set(compress(network.links.id, network.links.open)):
        raise InputError(f"--close has link {min(unbuilt)}, which is not built. Leave it out.")
    return list(dict.fromkeys(links))


def with_changes(network: Network, settings: Any, *, for_good: bool = False) -> Network:
    """Every link keeps its row. `for_good`, only the projects stay: a closure is a test."""
    if build := settings.get("build"):
        projects = find_projects(network)
        choice = np.isin(projects.name, build)
        network = projects.carried_out(choice) if for_good else projects.applied(choice)
    if (close := settings.get("close")) and not for_good:
        network = closing(network, np.isin(network.links.id, close))
    return network


def _parts(given: Any, names: tuple[str, ...]) -> list[str]:
    """Commas part the names, unless one has them."""
    parts = []
    for text in map(
        str, given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    ):
        pieces = text.split(",")
        while pieces:
            joined = [",".join(pieces[: size + 1]).strip() for size in range(len(pieces))]
            size = max((k for k, name in enumerate(joined) if name in names), default=0)
            parts.append(joined[size])
            pieces = pieces[size + 1 :]
    return [part for part in parts if part]

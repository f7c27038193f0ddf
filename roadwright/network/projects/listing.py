"""A table of projects as the network keeps it. Links are named by id, so it outlasts an edit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from roadwright.network.arrays import Floats, FrozenArrays


class Change(NamedTuple):
    """What one project does to one link. Additions count after all new values."""

    project: str
    link: str
    values: Mapping[str, float | str]  # by column of the links
    capacity_added: float = 0.0
    lanes_added: float = 0.0
    closed: bool = False


@dataclass(frozen=True, eq=False)
class ProjectList(FrozenArrays):
    """One entry a project. A new link is a candidate among the links, with its project's name."""

    name: tuple[str, ...]
    cost: Floats
    group: tuple[str, ...]  # at most one project of a group is built; empty for none
    requires: tuple[tuple[str, ...], ...]
    committed: tuple[bool, ...]
    changes: tuple[Change, ...]
    place: str = "projects, row"  # how messages cite the input
    row: tuple[int, ...] = ()

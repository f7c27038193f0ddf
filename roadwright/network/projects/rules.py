"""Groups of alternatives, prerequisites and commitments. A choice is a flag for each project."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadwright.network.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Rules:
    requires: Flags  # project × project: whether the first names the second
    group: tuple[str, ...]
    committed: Flags

    @classmethod
    def named(
        cls,
        names: Sequence[str],
        requires: Sequence[Sequence[str]],
        group: Sequence[str],
        committed: Sequence[bool],
    ) -> "Rules":
        place, matrix = {name: k for k, name in enumerate(names)}, np.zeros((len(names),) * 2, bool)
        for project, own in enumerate(requires):
            matrix[project, [place[name] for name in own]] = True
        return cls(matrix, tuple(group), np.array(committed, np.bool_))

    @cached_property
    def needs(self) -> Flags:
        """Each project itself, with all that it requires, however indirectly."""
        needs = self.requires | np.eye(len(self.group), dtype=np.bool_)
        for middle in np.flatnonzero(self.requires.any(axis=0)):
            needs |= np.outer(needs[:, middle], needs[middle])
        return needs

    @cached_property
    def rivals(self) -> Flags:
        """Whether two projects are different ones of a group."""
        group = np.array(self.group)
        rivals: Flags = (group[:, None] == group) & (group != "") & ~np.eye(len(group), dtype=bool)
        return rivals

    @cached_property
    def least(self) -> Flags:
        """What every plan has: the commitments, and their prerequisites."""
        return self.completed(self.committed)

    @cached_property
    def groups(self) -> dict[str, Flags]:
        return {name: np.array(self.group) == name for name in dict.fromkeys(self.group) if name}

    def completed(self, choice: Flags) -> Flags:
        """With the prerequisites."""
        return np.logical_or.reduce(self.needs[choice], axis=0)  # type: ignore[no-any-return]

    def allows(self, choice: Flags) -> bool:
        is_whole = not (self.completed(choice | self.committed) & ~choice).any()
        return is_whole and not self.rivals[choice][:, choice].any()

    def without(self, choice: Flags, dropped: Flags) -> Flags:
        """Also without the projects that need those."""
        kept: Flags = choice & ~self.needs[:, dropped].any(axis=1)
        return kept

    def making_room(self, choice: Flags, project: int) -> Flags:
        """With the project's prerequisites, and without it or any rival of it or of theirs."""
        needed = self.needs[project]
        around: Flags = self.without(choice, self.rivals[needed].any(axis=0)) | needed
        around[project] = False
        return around

    def open_to(self, built: Flags, free: Flags, cost: Floats, money: float) -> Flags:
        """Those of the free projects that can still be built, with their prerequisites."""
        free = free & ~built & ~self.rivals[built].any(axis=0)
        free = self.without(free, ~(built | free))
        affordable: Flags = free & (self.needs @ (cost * ~built) <= money)
        return affordable

    def count_plans(self, cost: Floats, budget: float, most: int) -> int:
        """How many choices keep the rules and the budget, or a number past `most`."""
        count, pending = 0, [(self.least, ~self.least)]
        while pending and count <= most:
            built, free = pending.pop()
            free = self.open_to(built, free, cost, budget - cost[built].sum())
            count += 1
            for project in np.flatnonzero(free):
                if self.allows(more := built | self.needs[project]) and free[project]:
                    pending.append((more, free))
                free = self.without(free, np.arange(len(cost)) == project)
        return count

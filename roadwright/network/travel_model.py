"""What a travel model has beside its links and trips: classes, turn rules and scenarios."""

from dataclasses import dataclass, replace

import numpy as np

from roadwright.network.arrays import Floats, FrozenArrays

CLOSED = "closed"  # in place of the classes that are allowed


@dataclass(frozen=True, eq=False)
class Classes(FrozenArrays):
    """One entry a class of vehicles."""

    name: tuple[str, ...]
    pce: Floats
    occupancy: Floats
    value_of_time: Floats  # money an hour, for the vehicle; NaN where it has none
    cost_per_length: Floats


@dataclass(frozen=True, eq=False)
class Turns(FrozenArrays):
    """One entry a turn that is not free. Links are named by id, so the rules outlast an edit."""

    from_link: tuple[str, ...]
    to_link: tuple[str, ...]
    penalty: Floats  # a time; infinite for a ban


@dataclass(frozen=True, eq=False)
class LinkChanges(FrozenArrays):
    """One entry a link that differs in one scenario. NaN and empty text change nothing."""

    scenario: tuple[str, ...]
    link: tuple[str, ...]
    capacity_factor: Floats
    free_flow_time: Floats
    toll: Floats
    allowed: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Damage(FrozenArrays):
    """One entry a link that a hazard harms, unless it is protected."""

    scenario: tuple[str, ...]
    link: tuple[str, ...]
    capacity_left: Floats  # a share; 0 closes the link


@dataclass(frozen=True, eq=False)
class Scenarios(FrozenArrays):
    """One entry a period, a year, a guess at demand or a hazard."""

    name: tuple[str, ...]
    weight: Floats
    demand_scale: Floats
    capacity_factor: Floats
    changes: LinkChanges | None = None
    risk: str = "mean"  # or `worst`
    damage: Damage | None = None

    def only(self, place: int) -> "Scenarios":
        own = slice(place, place + 1)
        scales = {name: getattr(self, name)[own] for name in ("demand_scale", "capacity_factor")}
        return replace(self, name=self.name[own], weight=np.ones(1), **scales)

"""The immutable network. Nodes and links are positions in arrays; their ids are text."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from roadwright.network.arrays import Flags, Floats, FrozenArrays, Integers
from roadwright.network.settings import check_choice
from roadwright.network.tables import network_tables
from roadwright.network.units import Units
from roadwright.wording import count

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Nodes(FrozenArrays):
    """One entry a node."""

    id: tuple[str, ...]
    x: Floats  # NaN where unknown, as is y
    y: Floats
    through: Flags  # false for a centroid: trips start and end there, but none passes
    zone: tuple[str, ...]  # the name by which the demand knows it, if not by its id

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True, eq=False)
class Links(FrozenArrays):
    """One entry a directed link, in input order. NaN stands for a cell that was left empty."""

    id: tuple[str, ...]
    tail: Integers
    head: Integers
    free_flow_time: Floats
    capacity: Floats
    vdf: tuple[str, ...]  # the name of its volume-delay function
    b: Floats
    power: Floats
    length: Floats
    toll: Floats
    expand_cost: Floats
    expand_power: Floats
    expand_max: Floats
    build_cost: Floats
    project: tuple[str, ...]  # candidates that share one are built together; empty for none
    lanes: Floats
    lane_cost: Floats
    min_lanes_added: Floats
    max_lanes_added: Floats
    min_lanes_lost: Floats
    max_lanes_lost: Floats

    def __len__(self) -> int:
        return len(self.id)

    @property
    def open(self) -> Flags:
        """Whether a link exists today. One with a `build_cost` is absent until built."""
        return np.isnan(self.build_cost)

    def only(self, positions: Integers) -> "Links":
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        for name, column in columns.items():
            is_text = isinstance(column, tuple)
            columns[name] = tuple(column[k] for k in positions) if is_text else column[positions]
        return Links(**columns)


@dataclass(frozen=True, eq=False)
class Streets(FrozenArrays):
    """One entry a street, in input order."""

    arcs: Links  # each street forward and then backward, with the capacity of one lane
    lanes: Integers  # forward and backward: today or, for a candidate, as it would be built
    widen_cost: Floats  # of one more lane on each side
    widen_max: Integers
    build_cost: Floats  # NaN for a street that exists

    def __len__(self) -> int:
        return len(self.lanes)

    @property
    def today(self) -> Integers:
        return np.where(np.isnan(self.build_cost)[:, None], self.lanes, 0)


@dataclass(frozen=True, eq=False)
class Demand(FrozenArrays):
    """One entry a pair of distinct nodes with trips, sorted by origin and then destination."""

    origin: Integers
    destination: Integers
    trips: Floats
    zones: Integers  # every node that the input names, with trips or without
    place: str  # how messages cite the input, such as "demand.csv, row"
    row: Integers  # where the input first lists each pair
    warnings: tuple[str, ...] = ()
    by_zone: bool = True  # false where the input names nodes, whatever zones they lie in

    def __len__(self) -> int:
        return len(self.trips)

    def only(self, kept: Flags) -> "Demand":
        names = ("origin", "destination", "trips", "row")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})


@dataclass(frozen=True)
class Provenance:
    """What to pass to `load` to get the same network again, and the files that it read."""

    network: str
    files: tuple[Path, ...] = ()
    demand: str | None = None
    nodes: str | None = None
    demand_scale: float = 1.0
    no_through_zones: bool = False
    skip_bad_links: bool = False
    says_which_are_centroids: bool = True
    layout: tuple[tuple[int, ...], ...] | None = None
    time_unit: str | None = None
    length_unit: str | None = None
    folder: Path | None = None  # where the network is a folder of files
    timed_by_length: bool = False  # whether any time was worked out from a length and a speed
    capacity_hours: float | None = None  # the period that the capacities cover, where stated
    closed: tuple[str, ...] = ()  # the links that were left out as closed to general traffic


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A road network and its demand. Get one from `roadwright.load`.

    Drivers choose routes by cost: time + `length_weight` × length + `toll_weight` × toll.
    """

    name: str
    nodes: Nodes
    links: Links
    demand: Demand
    provenance: Provenance
    length_weight: float = 0.0
    toll_weight: float = 0.0
    warnings: tuple[str, ...] = ()
    streets: Streets | None = None  # where the input or a layout gives them
    units: Units = Units()  # noqa: RUF009  (it is immutable)

    def to_frame(self, table: str = "links") -> "pd.DataFrame":
        """A copy of the `links`, `demand` or `nodes` to edit.

        `load(network, links=frame)` takes the links back, and `demand=` the trips.
        """
        import pandas as pd  # slow to import

        tables = network_tables(self)
        check_choice("table", table, tables)
        return pd.DataFrame(tables[table])

    @property
    def roads(self) -> Flags:
        """Whether each link is a road. A centroid connector is not, nor is a link with no time."""
        links, through = self.links, self.nodes.through
        return through[links.tail] & through[links.head] & (links.free_flow_time > 0)

    @property
    def fixed_cost(self) -> Floats:
        """The part of each link's cost that is not time."""
        length = np.nan_to_num(self.links.length)
        return self.length_weight * length + self.toll_weight * self.links.toll

    def _at_capacity(self, capacity: Floats) -> "Network":
        """A copy with these capacities. A link that has none is closed."""
        links, closed = self.links, capacity == 0
        capacity = np.where(closed, links.capacity, capacity)
        build_cost = np.where(closed, np.inf, links.build_cost)
        return replace(self, links=replace(links, capacity=capacity, build_cost=build_cost))

    def _flow_variables(self, *, per_pair: bool = False) -> int:
        """Links × destinations, or × pairs: the size of a model with flows by commodity."""
        return len(self.links) * len(
            self.demand if per_pair else np.unique(self.demand.destination)
        )

    def _open_part(self) -> "Network":
        return replace(self, links=self.links.only(np.flatnonzero(self.links.open)))

    def _as_designed(self, **columns: Any) -> "Network":
        """A copy with new values in these columns of the links."""
        provenance = replace(self.provenance, network=f"<{self.name} as designed>")
        links = replace(self.links, **columns)
        return replace(self, links=links, streets=None, provenance=provenance)

    def __repr__(self) -> str:
        sizes = {"node": len(self.nodes), "link": len(self.links), "pair": len(self.demand)}
        return f"<Network {self.name}: {', '.join(count(n, noun) for noun, n in sizes.items())}>"

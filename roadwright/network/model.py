"""The immutable network. Nodes and links are positions in arrays; their ids are text."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from roadwright.network.arrays import Flags, Floats, FrozenArrays, Integers
from roadwright.network.projects.listing import ProjectList
from roadwright.network.settings import check_choice
from roadwright.network.tables import network_tables
from roadwright.network.travel_model import Classes, Scenarios, Turns
from roadwright.network.units import Units
from roadwright.network.vdf.tabulated import OwnVdf
from roadwright.wording import count

if TYPE_CHECKING:
    import pandas as pd

    from roadwright.network.routing import Routing


@dataclass(frozen=True, eq=False)
class Nodes(FrozenArrays):
    """One entry a node."""

    id: tuple[str, ...]
    x: Floats  # NaN where unknown, as is y
    y: Floats
    through: Flags  # false for a centroid: trips start and end there, but none passes
    zone: tuple[str, ...]  # the name by which the demand knows it, if not by its id
    crs: str = ""  # the coordinate reference system of x and y, where it is known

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
    conical_alpha: Floats
    akcelik_alpha: Floats
    akcelik_tau: Floats
    preload: Floats  # traffic that is not assigned, in car equivalents
    length: Floats
    toll: Floats
    allowed: tuple[str, ...]  # the classes that may use it, parted by semicolons; empty for all
    name: tuple[str, ...]
    count: Floats  # the vehicles that were observed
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
    geometry: tuple[str, ...]  # its shape as WKT; empty for a straight line
    road: tuple[str, ...]  # links that share one close together; empty for the usual rule
    protect_cost: Floats
    protected: Floats  # 1 where the link takes no damage, and cannot be closed by `stress`
    class_tolls: Mapping[str, Floats]  # by the name of a class, where it has its own
    own_vdfs: Mapping[str, OwnVdf]  # the functions that `vdf` names and that are not built in

    def __len__(self) -> int:
        return len(self.id)

    @property
    def open(self) -> Flags:
        """Whether a link exists today. One with a `build_cost` is absent until built."""
        return np.isnan(self.build_cost)

    def only(self, positions: Integers) -> "Links":
        """In this order, and as often as they are named."""
        columns: dict[str, Any] = {}
        places = positions.tolist()
        for name, column in vars(self).items():
            if isinstance(column, tuple):
                columns[name] = tuple(column[k] for k in places)
            elif isinstance(column, np.ndarray):
                columns[name] = column[positions]
        tolls = {name: column[positions] for name, column in self.class_tolls.items()}
        return replace(self, **columns, class_tolls=tolls)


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
    """One entry a pair of distinct nodes with trips of one class, in order of their origins."""

    origin: Integers
    destination: Integers
    trips: Floats
    user_class: Integers  # its place in `classes`
    scenario: Integers  # its place in `scenarios`, or -1 for trips that are made in all
    zones: Integers  # every node that the input names, with trips or without
    place: str  # how messages cite the input, such as "demand.csv, row"
    row: Integers  # where the input first lists each pair
    warnings: tuple[str, ...] = ()
    by_zone: bool = True  # false where the input names nodes, whatever zones they lie in
    classes: tuple[str, ...] = ()
    scenarios: tuple[str, ...] = ()
    _places: tuple[str, ...] = ()  # of each class, where their trips were read apart

    def __len__(self) -> int:
        return len(self.trips)

    @property
    def _pairs(self) -> int:
        """How many there are, whatever their classes and scenarios."""
        return int(np.count_nonzero(np.diff(self.origin) | np.diff(self.destination))) + 1

    def _cite(self, entry: int) -> str:
        place = self._places[self.user_class[entry]] if self._places else self.place
        return f"{place} {self.row[entry]}"

    def only(self, kept: Flags | Integers) -> "Demand":
        names = ("origin", "destination", "trips", "user_class", "scenario", "row")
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
    given: tuple[tuple[str, Any], ...] = ()  # the keywords of the travel model, where passed


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A road network and its demand. Get one from `roadwright.load`.

    Drivers choose routes by cost: time + `length_weight` × length + `toll_weight` × toll. A class
    with a value of time weighs its tolls and its cost per length by that instead.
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
    classes: Classes | None = None
    turns: Turns | None = None
    scenarios: Scenarios | None = None
    projects: ProjectList | None = None

    def to_frame(self, table: str = "links") -> "pd.DataFrame":
        """A copy of the `links`, `demand`, `nodes`, `classes`, `turns`, `scenarios` or `projects`.

        `load(network, links=frame)` takes the links back, and so on for all but the nodes.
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

    @cached_property
    def _routing(self) -> "Routing":
        """What the engines and the models work on."""
        from roadwright.network.routing.compiling import compile_routing  # which imports this

        return compile_routing(self)

    def _at_capacity(self, capacity: Floats) -> Self:
        """A copy with these capacities. A link that has none is closed."""
        links, closed = self.links, capacity == 0
        capacity = np.where(closed, links.capacity, capacity)
        build_cost = np.where(closed, np.inf, links.build_cost)
        return replace(self, links=replace(links, capacity=capacity, build_cost=build_cost))

    def _flow_variables(self, *, per_pair: bool = False) -> int:
        """Links × destinations, or × pairs: the size of a model with flows by commodity."""
        routing = self._routing
        demand = routing.demand
        ends = demand.user_class * len(routing.nodes) + demand.destination
        return (
            len(routing.links) // len(routing.weight) * len(ends if per_pair else np.unique(ends))
        )

    def _open_part(self) -> "Network":
        return replace(self, links=self.links.only(np.flatnonzero(self.links.open)))

    def _as_designed(self, **columns: Any) -> "Network":
        """A copy with new values in these columns of the links."""
        provenance = replace(self.provenance, network=f"<{self.name} as designed>")
        links = replace(self.links, **columns)
        return replace(self, links=links, streets=None, provenance=provenance)

    def __repr__(self) -> str:
        sizes = {"node": len(self.nodes), "link": len(self.links), "pair": self.demand._pairs}
        return f"<Network {self.name}: {', '.join(count(n, noun) for noun, n in sizes.items())}>"

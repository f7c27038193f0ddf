"""The columns of each kind of table, and the other names that they go by."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from roadwright.errors import InputError
from roadwright.instances.limits import MOST_LINKS, MOST_NODES, MOST_PAIRS
from roadwright.instances.text import column_name


@dataclass(frozen=True, eq=False)
class Columns:
    required: tuple[str, ...]
    optional: tuple[str, ...]
    text: tuple[str, ...]  # those that do not hold numbers
    synonyms: Mapping[str, str] = field(default_factory=dict)  # parted by spaces
    most_rows: int = MOST_LINKS
    open_ended: bool = False  # other columns are usual, and get no warning

    @property
    def known(self) -> tuple[str, ...]:
        return self.required + self.optional

    @cached_property
    def _meanings(self) -> dict[str, str]:
        others = {word: name for name in self.known for word in self.synonyms.get(name, "").split()}
        own = {name: name for name in self.known}
        return {word.replace("_", ""): name for word, name in (others | own).items()}

    def meaning(self, header: str) -> str | None:
        return self._meanings.get(column_name(header).replace("_", ""))

    def places(self, header: list[str], place: str) -> dict[str, int]:
        """Where each column is. Its own name wins over a synonym."""
        found: dict[str, list[int]] = {}
        for position, cell in enumerate(header):
            if name := self.meaning(cell):
                found.setdefault(name, []).append(position)
        if missing := [name for name in self.required if name not in found]:
            raise InputError(
                f"{place}: the header has no column {' or '.join(map(repr, missing))}. It has "
                f"{', '.join(filter(None, header))}, and needs {', '.join(self.required)}."
            )
        for name, positions in found.items():
            own = name.replace("_", "")
            exact = [k for k in positions if column_name(header[k]).replace("_", "") == own]
            found[name] = positions = exact or positions
            if len(positions) > 1:
                raise InputError(
                    f"{place}: the column {name!r} appears twice, as {header[positions[0]]!r} and "
                    f"{header[positions[1]]!r}. Remove or rename one."
                )
        return {name: positions[0] for name, positions in found.items()}


ENDS = {
    "from": "from_node from_node_id from_id source tail tail_node start start_node init_node "
    "a_node u origin",
    "to": "to_node to_node_id to_id target head head_node end end_node term_node "
    "b_node v destination",
    "id": "link link_id link_no edge_id",
}
_CURVE = {
    "free_flow_time": "fft fftt t0 free_flow free_flow_travel_time ff_time travel_time time",
    "b": "alpha bpr_alpha",
    "power": "beta bpr_beta exponent",
    "length": "distance dist len length_km length_mi length_m",
    "lanes": "num_lanes number_of_lanes lane_count n_lanes",
}
LINKS = Columns(
    required=("from", "to", "free_flow_time", "capacity"),
    optional=(
        *("id", "b", "power", "length", "toll"),
        *("expand_cost", "expand_power", "expand_max", "build_cost", "project"),
        *("lanes", "lane_cost", "min_lanes_added", "max_lanes_added"),
        *("min_lanes_lost", "max_lanes_lost"),
    ),
    text=("id", "from", "to", "project"),
    synonyms={**ENDS, **_CURVE, "capacity": "cap link_capacity"},
)
STREETS = Columns(
    required=("from", "to", "lanes", "lane_capacity", "free_flow_time"),
    optional=("widen_cost", "widen_max", "build_cost", "b", "power", "length", "toll"),
    text=("from", "to"),
    synonyms={**ENDS, **_CURVE, "lane_capacity": "capacity_per_lane lane_cap"},
    most_rows=MOST_LINKS // 2,
)
DEMAND = Columns(
    required=("origin", "destination", "demand"),
    optional=(),
    text=("origin", "destination"),
    synonyms={
        "origin": "o orig from source o_zone o_zone_id orig_taz origin_zone origin_id "
        "from_zone from_node",
        "destination": "d dest to target d_zone d_zone_id dest_taz destination_zone "
        "destination_id to_zone to_node",
        "demand": "trips volume flow total od_flow vehicles",
    },
    most_rows=MOST_PAIRS,
)
NODES = Columns(
    required=("id",),
    optional=("x", "y", "through"),
    text=("id", "through"),
    synonyms={
        "id": "node node_id node_no",
        "x": "x_coord lon lng long longitude easting",
        "y": "y_coord lat latitude northing",
    },
    most_rows=MOST_NODES,
)

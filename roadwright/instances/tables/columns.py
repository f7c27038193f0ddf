"""The columns of each kind of table, and the other names that they go by."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from roadwright.errors import InputError
from roadwright.instances.tables.headers import UNIT_WORDS, name_words
from roadwright.instances.tables.limits import MOST_LINKS, MOST_NODES, MOST_PAIRS
from roadwright.instances.tables.text import column_name


class HeaderError(InputError):
    """A table lacks the columns of its kind."""


@dataclass(frozen=True, eq=False)
class Columns:
    required: tuple[str, ...]
    optional: tuple[str, ...]
    text: tuple[str, ...]  # those that do not hold numbers
    synonyms: Mapping[str, str] = field(default_factory=dict)  # parted by spaces
    most_rows: int = MOST_LINKS
    open_ended: bool = False  # other columns are usual, and only some get a warning
    preferred: tuple[str, ...] = ()  # the format's own names, which win, in this order

    @property
    def known(self) -> tuple[str, ...]:
        return self.required + self.optional

    @cached_property
    def _meanings(self) -> dict[str, str]:
        others = {word: name for name in self.known for word in self.synonyms.get(name, "").split()}
        own = {name: name for name in self.known}
        return {_squashed(word): name for word, name in (others | own).items()}

    def meaning(self, header: str) -> str | None:
        if name := self._meanings.get(_squashed(header)):
            return name
        found = name_words(header)
        for name, units in UNIT_WORDS.items():  # as in time_min and capacity_per_lane
            if self._meanings.get("".join(word for word in found if word not in units)) == name:
                return name
        return None

    def _rank(self, header: str, name: str) -> int:
        """The format's name comes first, then ours, a synonym, and one with a unit attached."""
        word = _squashed(header)
        firsts = [[_squashed(each)] for each in (*self.preferred, name)]
        tiers = [*firsts, list(self._meanings), [word]]
        return next(rank for rank, tier in enumerate(tiers) if word in tier)

    def places(self, header: list[str], place: object) -> dict[str, int]:
        """Where each column is. Of two ids the first is taken, and of two figures neither."""
        found: dict[str, list[int]] = {}
        for position, cell in enumerate(header):
            if name := self.meaning(cell):
                found.setdefault(name, []).append(position)
        if missing := [name for name in self.required if name not in found]:
            raise HeaderError(
                f"{place}: the header has no column {' or '.join(map(repr, missing))}. It has "
                f"{', '.join(filter(None, header))}, and needs {', '.join(self.required)}."
            )
        for name, positions in found.items():
            best = min(self._rank(header[k], name) for k in positions)
            found[name] = positions = [k for k in positions if self._rank(header[k], name) == best]
            if len(positions) > 1 and name != "id":
                raise InputError(
                    f"{place}: the column {name!r} appears twice, as {header[positions[0]]!r} and "
                    f"{header[positions[1]]!r}. Remove or rename one."
                )
        return {name: positions[0] for name, positions in found.items()}


def _squashed(header: str) -> str:
    return column_name(header).replace("_", "")


# The columns that say who may use a link. All hold text.
ACCESS = ("allowed_uses", "allowed_use", "allowed", "modes", "closed", "access", "facility_type")
ACCESS_SYNONYMS = {
    "allowed": "allowed_modes allowed_classes",
    "closed": "is_closed",
    "facility_type": "highway link_type_name road_type",
}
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
        *("id", "vdf", "b", "power", "length", "toll"),
        *("expand_cost", "expand_power", "expand_max", "build_cost", "project"),
        *("lanes", "lane_cost", "min_lanes_added", "max_lanes_added"),
        *("min_lanes_lost", "max_lanes_lost"),
        *ACCESS,
    ),
    text=("id", "from", "to", "vdf", "project", *ACCESS),
    synonyms={**ENDS, **_CURVE, **ACCESS_SYNONYMS, "capacity": "cap link_capacity"},
)
STREETS = Columns(
    required=("from", "to", "lanes", "lane_capacity", "free_flow_time"),
    optional=("widen_cost", "widen_max", "build_cost", "b", "power", "length", "toll", *ACCESS),
    text=("from", "to", *ACCESS),
    synonyms={**ENDS, **_CURVE, **ACCESS_SYNONYMS, "lane_capacity": "capacity_per_lane lane_cap"},
    most_rows=MOST_LINKS // 2,
)
DEMAND = Columns(
    required=("origin", "destination", "demand"),
    optional=(),
    text=("origin", "destination"),
    synonyms={
        "origin": "o orig from source o_zone o_zone_id orig_taz origin_zone origin_id "
        "from_zone from_zone_id from_node from_node_id o_node_id origin_node",
        "destination": "d dest to target d_zone d_zone_id dest_taz destination_zone "
        "destination_id to_zone to_zone_id to_node to_node_id d_node_id destination_node",
        "demand": "trips volume flow total od_flow vehicles",
    },
    most_rows=MOST_PAIRS,
    preferred=("origin", "destination", "o_zone_id", "d_zone_id"),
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

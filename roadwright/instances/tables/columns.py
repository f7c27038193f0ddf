"""The columns of each kind of table, and the other names that they go by."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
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

    def with_tolls(self, classes: Iterable[str]) -> "Columns":
        """With a column for the toll of each class."""
        return replace(self, optional=(*self.optional, *(f"toll_{name}" for name in classes)))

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
    "vdf": "vdf_type delay_function",
    "conical_alpha": "conic_a conic_alpha",
    "preload": "preloads background_flow background_volume",
    "count": "counts obs_volume observed_volume observed_flow traffic_count",
    "name": "link_name street_name road_name",
}
# The columns of a link's delay, beside its time and capacity.
DELAY = ("vdf", "b", "power", "conical_alpha", "akcelik_alpha", "akcelik_tau", "preload")
LINKS = Columns(
    required=("from", "to", "free_flow_time", "capacity"),
    optional=(
        *("id", *DELAY, "length", "toll", "name", "count"),
        *("expand_cost", "expand_power", "expand_max", "build_cost", "project"),
        *("lanes", "lane_cost", "min_lanes_added", "max_lanes_added"),
        *("min_lanes_lost", "max_lanes_lost", "road", "protect_cost", "protected", "geometry"),
        *ACCESS,
    ),
    text=("id", "from", "to", "vdf", "project", "name", "road", "protected", "geometry", *ACCESS),
    synonyms={
        **ENDS,
        **_CURVE,
        **ACCESS_SYNONYMS,
        "capacity": "cap link_capacity",
        "geometry": "wkt",
    },
)
STREETS = Columns(
    required=("from", "to", "lanes", "lane_capacity", "free_flow_time"),
    optional=("widen_cost", "widen_max", "build_cost", *DELAY, "length", "toll", "name", *ACCESS),
    text=("from", "to", "vdf", "name", *ACCESS),
    synonyms={**ENDS, **_CURVE, **ACCESS_SYNONYMS, "lane_capacity": "capacity_per_lane lane_cap"},
    most_rows=MOST_LINKS // 2,
)
_CLASS = "user_class vehicle_class vehicle_type class_name mode_type"
_SCENARIO = "period time_period demand_period scenario_name"
DEMAND = Columns(
    required=("origin", "destination", "demand"),
    optional=("class", "scenario"),
    text=("origin", "destination", "class", "scenario"),
    synonyms={
        "class": _CLASS,
        "scenario": _SCENARIO,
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
    optional=("x", "y", "through", "crs"),
    text=("id", "through", "crs"),
    synonyms={
        "id": "node node_id node_no",
        "x": "x_coord lon lng long longitude easting",
        "y": "y_coord lat latitude northing",
    },
    most_rows=MOST_NODES,
)
CLASSES = Columns(
    required=("class",),
    optional=("pce", "occupancy", "value_of_time", "cost_per_length", "demand_file"),
    text=("class", "demand_file"),
    synonyms={
        "class": f"{_CLASS} name mode",
        "pce": "pcu passenger_car_equivalent",
        "occupancy": "occ persons_per_vehicle",
        "value_of_time": "vot",
        "cost_per_length": "cost_per_distance distance_cost operating_cost",
    },
    preferred=("class", "mode_type"),
)
_TURN = ("from", "via", "to", "from_link", "to_link", "penalty", "banned")
TURNS = Columns(
    required=(),
    optional=_TURN,
    text=_TURN[:5] + _TURN[6:],
    synonyms={
        "from": "from_node from_node_id a_node",
        "via": "via_node via_node_id at node node_id",
        "to": "to_node to_node_id c_node",
        "from_link": "from_link_id ib_link_id in_link",
        "to_link": "to_link_id ob_link_id out_link",
        "penalty": "turn_penalty delay time",
        "banned": "ban is_banned prohibited",
    },
)
SCENARIOS = Columns(
    required=("scenario",),
    optional=("weight", "demand_scale", "capacity_factor", "time_day"),
    text=("scenario", "time_day"),
    synonyms={
        "scenario": f"{_SCENARIO} name",
        "weight": "probability",
        "demand_scale": "demand_factor",
        "capacity_factor": "capacity_scale",
    },
)
LINK_CHANGES = Columns(
    required=("scenario", "id"),
    optional=("capacity_factor", "free_flow_time", "toll", "allowed"),
    text=("scenario", "id", "allowed"),
    synonyms={"scenario": _SCENARIO, "id": ENDS["id"]},
)
VDF = Columns(required=("vdf", "vc", "factor"), optional=(), text=("vdf",))
PLACE = ("id", "from", "via", "to")
NEW_VALUES = ("free_flow_time", "capacity", "lanes", *DELAY, "length", "toll", "allowed", "name")
_BOTH_WAYS = {"both_ways": "two_way both_directions bidirectional"}
DAMAGE = Columns(
    required=("scenario", "capacity_left"),
    optional=(*PLACE, "both_ways"),
    text=("scenario", "capacity_left", *PLACE, "both_ways"),
    synonyms={**ENDS, **_BOTH_WAYS, "scenario": f"{_SCENARIO} hazard"},
)
ROADS = Columns(
    required=(),
    optional=(*PLACE, "road"),
    text=(*PLACE, "road"),
    synonyms={**ENDS, "road": "name road_name"},
)
_OF_PROJECTS = ("both_ways", "new", "closed", "protects", "group", "requires", "committed")
PROJECTS = Columns(
    required=("project", "cost"),
    optional=(*PLACE, *_OF_PROJECTS, "capacity_added", "lanes_added", "free_speed", *NEW_VALUES),
    text=("project", "cost", *PLACE, *_OF_PROJECTS, "vdf", "allowed", "name"),
    synonyms={
        **ENDS,
        **_CURVE,
        "project": "project_name project_id scheme",
        "cost": "build_cost capital_cost project_cost total_cost cost_usd cost_eur",
        **_BOTH_WAYS,
        "closed": "close",
        "group": "alternatives alternative_group",
        "requires": "prerequisite prerequisites depends_on",
        "committed": "commitment funded",
        "capacity_added": "added_capacity add_capacity added",
        "lanes_added": "added_lanes add_lanes",
        "free_speed": "speed",
        "allowed": "allowed_use allowed_uses allowed_classes",
    },
)

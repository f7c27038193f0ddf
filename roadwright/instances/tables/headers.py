"""What a header says beside its column's name: a unit, a period, or that it counts one lane."""

import re
import unicodedata

from roadwright.network.units import LENGTH_WORDS, METRES, SECONDS, TIME_WORDS

_PER_LANE = {"lane", "ln", "vphpl", "pcphpl", "pcuphpl"}
_HOURS = {
    **{word: SECONDS[unit] / 3600 for word, unit in TIME_WORDS.items()},
    **dict.fromkeys(["hourly", "vph", "vphpl", "pcph", "pcphpl", "pcuphpl"], 1.0),
    **dict.fromkeys(["day", "daily", "vpd", "aadt"], 24.0),
}
_FLOW = {*_HOURS, *"per veh vehicle vehicles pc pcu pce cars period".split()}  # noqa: SIM905
_SPEEDS = {  # in metres an hour
    **dict.fromkeys(["mph", "mih", "milesperhour"], METRES["mile"]),
    **dict.fromkeys(["kph", "kmh", "kmph", "kmhr", "kmperhour"], METRES["km"]),
    **dict.fromkeys(["ms", "mps"], 3600.0),
}
# The words that may stand beside each column's name, in brackets or not.
UNIT_WORDS = {
    "length": {*LENGTH_WORDS, "in"},
    "free_flow_time": {*TIME_WORDS, "in"},
    "capacity": _FLOW | _PER_LANE,
    "demand": _FLOW,
    "free_speed": {*_SPEEDS, "km", "h"},
}
_HARMLESS = {
    "link",
    "total",
    "trips",
    "am",
    "pm",
    "peak",
    "a",
    "an",
    "one",
    "way",
    "direction",
    "dir",
}
_BRACKETED = re.compile(r"\((.*?)\)|\[(.*?)\]")


def words(header: str) -> list[str]:
    """`Capacity (veh/h)` and `capacityPerLane` as their words and numbers, in small letters."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header[:200]))
    return re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", spaced.casefold())


def name_words(header: str) -> list[str]:
    return words(_BRACKETED.sub(" ", header[:200]))


def _remark(header: str) -> list[str]:
    return words(" ".join("".join(found) for found in _BRACKETED.findall(header[:200])))


def is_unit(cell: str) -> bool:
    """Whether a cell names a unit, as in a second row of the header."""
    known = {*LENGTH_WORDS, *_FLOW, *_SPEEDS, *_PER_LANE, "trips", "lanes"}
    return not known.isdisjoint(words(cell)) and not re.match(r"[-+]?[\d.]", cell)


def time_unit(header: str) -> str | None:
    return _sole_unit(header, TIME_WORDS)


def length_unit(header: str) -> str | None:
    return _sole_unit(header, LENGTH_WORDS)


def _sole_unit(header: str, spellings: dict[str, str]) -> str | None:
    """None also for a multiple, such as hundredths of a minute."""
    units = {spellings[word] for word in words(header) if word in spellings}
    is_multiple = any(word[0].isdigit() for word in _remark(header))
    return units.pop() if len(units) == 1 and not is_multiple else None


def speed_unit(text: str) -> float | None:
    """In metres an hour."""
    found = words(text)
    return next(
        (_SPEEDS[key] for k in range(len(found)) if (key := "".join(found[k:])) in _SPEEDS), None
    )


def is_per_lane(header: str) -> bool:
    return not _PER_LANE.isdisjoint(words(header))


def period_hours(header: str) -> float | None:
    """The time over which a capacity or a demand is counted, as in `veh/h` or `trips in 3 h`."""
    found = words(header)
    numbers = [k for k, word in enumerate(found) if word[0].isdigit()]
    at = next((k for k, word in enumerate(found) if word in _HOURS), None)
    if at is None or numbers not in ([], [at - 1]) or (numbers and found[at] == "s"):  # as in 1000s
        return None
    return (float(found[at - 1]) if numbers else 1.0) * _HOURS[found[at]] or None


def unread_remark(column: str, header: str) -> bool:
    """Whether the brackets hold more than was understood, on a column whose meaning they change."""
    known = UNIT_WORDS.get("capacity" if column == "lane_capacity" else column)
    if known is None:
        return column == "lanes" and not {"both", "two", "total"}.isdisjoint(_remark(header))
    others = [word for word in _remark(header) if word not in known | _HARMLESS]
    if column in ("capacity", "lane_capacity", "demand") and period_hours(header):
        others = [word for word in others if not word[0].isdigit() and word != "in"]
    return bool(others) and not (column == "free_speed" and speed_unit(header))

"""Names the columns, files and sheets that bear on the answer and are not used."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from roadwright.instances.tables.columns import DEMAND, Columns
from roadwright.instances.tables.headers import unread_remark
from roadwright.instances.tables.table import MISSING
from roadwright.instances.tables.text import column_name, files_in, first_bytes
from roadwright.wording import some, suggestion

# Columns that describe a link, or hold the results of another run, and change no answer.
_IDLE = re.compile(
    r"(\w+_)?(name|label|notes?|remarks?|comments?|description|geometry|geom|wkt|shape|colou?r)"
    r"|(ref|obs|observed)_\w+|(osm|geometry|parent|district)_\w+|unnamed(_\d+)?|(link|node)_(id|no)"
    r"|id|index|fid|objectid|osmid|street|route|ref|source|date|owner|jurisdiction|district|county"
    r"|z|z_coord|elevation|width|row_width|surface|bike_facility|ped_facility|dir_flag"
    r"|(mode_type|mvmt)_id|vdf_(gamma|mu)\d*|\w+_before|capacity_dual"
)
# Where other columns are usual, those with one of these words are still named.
_TELLING = re.compile(
    r"toll|vdf|bpr|conic|akcelik|pce|preload|background|(base|fixed)_(volume|flow|demand)|capacit"
    r"|(^|_)(cap|tod|vot|plf|phf|ban|banned|hov\d?|trucks?|uses?|modes?|dir|open|status|active)(_|\d|$)"
    r"|lanes|fft|time|delay|penalt|period|class|allow|restrict|prohibit|closure|cost|fare|turn"
    r"|one_?way|two_?way|direction|alpha|beta|centroid|free_?speed"
)
_FACTOR = re.compile(r"phf|plf|factor|pce")  # these change nothing at 1, and the others at 0
_TABLES = {
    r"movements?(_tod)?|turns?(_\w+)?|\w+_turns": "turns. To use them, pass --turns",
    r"\w+_tod|time_set_definitions|(demand_)?periods?|scenarios": "times of day or scenarios",
    r"mode_type|agent_type|classes|use_definition|demand_file_list": "classes of traffic",
    r"segment(_lane)?": "changes along a link",
    r"signal_\w+|timing": "signals",
    r"(\w+_)?tolls?|link_q?vdf|vdf|link_types?": "tolls or delay functions",
    r"projects|damage": "changes to the links",
    r"nodes?|links?|streets": "another table of the network",
    r"settings": "another program's settings",
}
_TRIPS = re.compile(r"(^|_)(demands?|trips|od|matrix)(_|\d|$)")
_TRIPS_SUFFIXES = (".csv", ".tsv", ".omx", ".xlsx", ".tntp", ".txt")
_MORE_TRIPS = "more trips. One table of trips is read: add them up, or name this one with --demand"


def may_matter(header: str, columns: Columns) -> bool:
    """Whether the cells of a column that is not used need a look."""
    name = column_name(header)
    if not name or _IDLE.fullmatch(name):
        return False
    return not columns.open_ended or bool(_TELLING.search(name) or columns.meaning(header))


def column_warnings(
    place: str, used: Mapping[str, str], others: Mapping[str, Iterable[str]], columns: Columns
) -> list[str]:
    """`used` holds the headers by column, and `others` the cells that may matter, by header."""
    absent = [column for column in columns.optional if column not in used]
    hints = {header: suggestion(column_name(header), absent) for header in others}
    unused = [
        header + hints[header] * (not columns.open_ended)
        for header, cells in others.items()
        if not _is_neutral(header, cells) or (hints[header] and not columns.open_ended)
    ]
    warnings = [f"{place}: these columns are not used: {some(unused, 40)}."] if unused else []
    return warnings + [
        f"{place}: the remark in the header {header!r} is not understood, and the numbers are "
        "taken as they stand."
        for column, header in used.items()
        if unread_remark(column, header)
    ]


def _is_neutral(header: str, cells: Iterable[str]) -> bool:
    name = column_name(header)
    values = {re.sub(r"\.0*$", "", cell.casefold()) for cell in set(cells)} - MISSING
    if re.fullmatch(r"vdf(_type)?", name):
        return values <= {"0", "bpr"}
    if re.search(r"way|dir|open|active|status|allow", name):  # a 0 there closes something
        return not values
    return values <= ({"1"} if _FACTOR.search(name) else {"0"})


def folder_warnings(folder: Path, read: Iterable[Path], *, own_trips: bool) -> list[str]:
    """Where the trips were named by the caller, those in the folder are passed over on purpose."""
    known, warnings = set(read), []
    for file in files_in(folder):
        suffix = file.suffix.casefold()
        if (
            suffix not in (*_TRIPS_SUFFIXES, ".yml", ".yaml")
            or Path(os.path.realpath(file)) in known
        ):
            continue
        lines = _first_lines(file)
        content = _content(file.stem, own_trips=own_trips and suffix in _TRIPS_SUFFIXES)
        if own_trips and (suffix == ".omx" or _lists_trips(lines)):
            content = _MORE_TRIPS
        if content and (len(lines) > 1 or suffix in (".omx", ".xlsx")):
            warnings.append(f"{file} is not used. It holds {content}.")
    return warnings


def sheet_warnings(path: Path, unread: Iterable[str], *, own_trips: bool) -> list[str]:
    contents = {title: _content(title, own_trips=own_trips) for title in unread}
    return [f"{path}, sheet {t} is not used. It holds {c}." for t, c in contents.items() if c]


def _content(title: str, *, own_trips: bool) -> str | None:
    name = column_name(title)
    found = next((content for names, content in _TABLES.items() if re.fullmatch(names, name)), None)
    return found or (_MORE_TRIPS if own_trips and _TRIPS.search(name) else None)


def _first_lines(file: Path) -> list[str]:
    start = first_bytes(file)
    lines = start.replace(b"\0", b"").decode(errors="ignore").splitlines()
    return [line for line in lines if line.strip(" ,;\t")]


def _lists_trips(lines: list[str]) -> bool:
    """The results of an assignment have such columns too, but also a time or a cost."""
    header = list(map(column_name, re.split(r"[,;\t|]", lines[0]))) if lines else []
    is_list = set(map(DEMAND.meaning, header)) >= set(DEMAND.required)
    is_tntp = any(re.match(r"\s*Origin\s+\d", line) for line in lines)
    return is_tntp or (is_list and {"time", "cost", "capacity"}.isdisjoint(header))

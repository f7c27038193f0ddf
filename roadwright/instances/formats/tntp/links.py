"""The link table of a TNTP `_net` file."""

import re

from roadwright.errors import InputError
from roadwright.instances.formats.tntp.text import TntpText, node_id
from roadwright.instances.tables.columns import ACCESS, ENDS, Columns
from roadwright.instances.tables.headers import is_per_lane, period_hours
from roadwright.instances.tables.limits import MOST_LINKS, check_limit
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import column_name
from roadwright.instances.tables.unused import column_warnings, may_matter

_STANDARD = [
    *("from", "to", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "type", "cost"),
]
_FIGURES = ("length", "b", "power", "toll")
_COLUMNS = Columns(
    required=("from", "to", "capacity", "free_flow_time"),
    optional=(*_FIGURES, "speed", "type", "cost", "lanes", *ACCESS),
    text=(),
    synonyms={
        "from": f"init {ENDS['from']}",
        "to": f"term {ENDS['to']}",
        "free_flow_time": "fftt fft ftime free_flow",
        "speed": "speed_limit",
        "type": "link_type",
        "b": "alpha",
        "power": "beta",
        "lanes": "num_lanes number_of_lanes",
    },
)
_EMPTY_CELL = re.compile(r"\t\s*\t")
# A name of several words, or else of one, with any remark in brackets.
_HEADING = re.compile(
    r"(?:(?:init|term|tail|head|from|to) node|free flow(?: time)?|speed limit|link type"
    r"|number of lanes|capacity per lane|[^\s(;]+)(?: *\(.*?\))?",
    re.IGNORECASE,
)


def read_links(text: TntpText) -> Table:
    check_limit(text.path, len(text.records), MOST_LINKS, "links")
    records = [_cells(record) for _, record in text.records]
    rows, widest = [line for line, _ in text.records], max(map(len, records), default=0)
    header, warnings = _header(text, widest)
    names = [_COLUMNS.meaning(cell) or column_name(cell) for cell in header]
    width = max(min(len(names), widest), *(names.index(name) + 1 for name in _COLUMNS.required))
    figures = (*_COLUMNS.required, *_FIGURES)
    needed = max(k + 1 for k, name in enumerate(names[:width]) if name in figures)
    for line, cells in zip(rows, records, strict=True):
        if len(cells) < needed:
            raise InputError(
                f"{text.path}, line {line}: a link needs {needed} values "
                f"({', '.join(names[:needed])}), and this line has {len(cells)}. Complete it, "
                "or begin it with ~ if it is a comment."
            )

    def column(place: int) -> list[str]:
        return [cells[place] if place < len(cells) else "" for cells in records]

    places = _COLUMNS.places(header[:width], text.path)
    columns = {name: column(place) for name, place in places.items()}
    for end in ("from", "to"):
        columns[end] = [node_id(cell) for cell in columns[end]]
    headers = _with_original_remarks(text, {name: header[place] for name, place in places.items()})
    header += [f"column {k + 1}" for k in range(len(header), widest)]
    others = [
        k for k in range(widest) if k not in places.values() and may_matter(header[k], _COLUMNS)
    ]
    warnings += column_warnings(
        str(text.path), headers, {header[k]: column(k) for k in others}, _COLUMNS
    )
    warnings += text.unused_tags("FIRST THRU NODE", "NUMBER OF NEW LINKS", "DEMAND MULTIPLIER")
    table = Table(
        str(text.path),
        "line",
        rows,
        columns,
        tuple(warnings),
        text.path,
        headers,
        weights=text.weights,
    )
    candidates = int(text.number("NUMBER OF NEW LINKS") or 0)
    stated = text.number("NUMBER OF LINKS")
    if stated is not None and stated not in (len(rows), len(rows) - candidates):
        table = table.noting(
            f"{text.path}: <NUMBER OF LINKS> is {stated:,.0f}, but the file lists {len(rows):,}. "
            "The listed links are used; check that the file is whole."
        )
    return _with_costs(table, candidates)


def _with_costs(table: Table, candidates: int) -> Table:
    """A cost is that of building one of the last links, or of widening any other by a unit."""
    costs, existing = table.texts("cost"), len(table) - candidates
    if candidates:
        if existing < 0 or not all(costs[existing:]):
            raise InputError(
                f"{table.name}: <NUMBER OF NEW LINKS> is {candidates}, but the file does not end "
                "with that many links that have a cost in their last column. Correct the tag."
            )
        table = table.having(build_cost=[""] * existing + costs[existing:])
    prices = [cost if re.search(r"^[^eE]*[1-9]", cost) else "" for cost in costs[:existing]]
    if not any(prices):
        return table
    if not all(re.fullmatch(r"[\d.]*([eE][-+]?\d+)?", price) for price in prices):
        return table.noting(f"{table.name}: the column cost is not used, since it holds no prices.")
    return table.having(expand_cost=prices + [""] * candidates).noting(
        f"{table.name}: cost is taken as expand_cost, the price of a unit of added capacity. Links "
        "with no cost cannot be widened."
    )


def _cells(record: str) -> list[str]:
    """Values part at white space, but two tabs in a row enclose an empty cell."""
    record = record.rstrip("; \t")
    if not _EMPTY_CELL.search(record):
        return record.split()
    pieces = record.split("\t")
    return [cell for piece in pieces for cell in piece.split() or [""]]


def _headings(line: str) -> list[str] | None:
    """Its column names, if it has the required ones."""
    by_tabs = line.count("\t") >= len(_COLUMNS.required)
    cells = [cell.strip() for cell in (line.split("\t") if by_tabs else _HEADING.findall(line))]
    cells = [cell for cell in cells if column_name(cell)]
    return cells if set(map(_COLUMNS.meaning, cells)) >= set(_COLUMNS.required) else None


def _original(text: TntpText) -> list[str]:
    return _headings(text.tags.get("ORIGINAL HEADER", (0, ""))[1]) or []


def _header(text: TntpText, width: int) -> tuple[list[str], list[str]]:
    """The last comment that names the columns, and any warnings. Files differ in their order."""
    prose = [comment.strip() for comment in text.comments if not _headings(comment)]
    warnings = [
        f"{text.path}: this remark is not used: {comment[:120]!r}. To have it read, put it in the "
        "header row, as in capacity (per lane)."
        for comment in prose
        if "capacit" in comment.casefold()
        and (is_per_lane(comment) or period_hours(comment) not in (None, 1))
    ]
    if found := next(filter(None, map(_headings, reversed(text.comments))), None):
        return found, warnings
    if len(original := _original(text)) == width > 0:
        return original, warnings
    if any(len(comment.split("\t")) >= 5 for comment in prose):
        warnings.append(
            f"{text.path}: the header row is not understood, so the columns are taken in the "
            f"standard order: {', '.join(_STANDARD[:-1])}."
        )
    return list(_STANDARD), warnings


def _with_original_remarks(text: TntpText, headers: dict[str, str]) -> dict[str, str]:
    """Files that were brought into the standard form keep their units in <ORIGINAL HEADER>."""
    original = {_COLUMNS.meaning(cell): cell for cell in _original(text)}
    return {
        name: original.get(name, header)
        if re.fullmatch(r"\w+", header) and not is_per_lane(header)
        else header
        for name, header in headers.items()
    }

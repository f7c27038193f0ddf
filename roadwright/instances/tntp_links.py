"""The link table of a TNTP `_net` file."""

import re

from roadwright.errors import InputError
from roadwright.instances.limits import MOST_LINKS, check_limit
from roadwright.instances.table import Table
from roadwright.instances.text import column_name
from roadwright.instances.tntp_text import TntpText, node_id

_STANDARD = [
    *("from", "to", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "type", "cost"),
]
_REQUIRED = ("from", "to", "capacity", "free_flow_time")
_SYNONYMS = {
    **dict.fromkeys(["init_node", "init", "tail", "tail_node", "from_node"], "from"),
    **dict.fromkeys(["term_node", "term", "head", "head_node", "to_node"], "to"),
    **dict.fromkeys(["fftt", "fft", "ftime", "free_flow"], "free_flow_time"),
    "speed_limit": "speed",
    "link_type": "type",
    "alpha": "b",
    "beta": "power",
}
_EMPTY_CELL = re.compile(r"\t\s*\t")
_PHRASES = re.compile(r"(init|term|tail|head|from|to) node|free flow( time)?|speed limit|link type")


def read_links(text: TntpText) -> Table:
    check_limit(text.path, len(text.records), MOST_LINKS, "links")
    names = _header(text)
    warnings = []
    if names is None:
        names = _STANDARD
        if any(len(comment.split("\t")) >= 5 for comment in text.comments):
            warnings.append(
                f"{text.path}: the header row is not understood, so the columns are taken in "
                f"the standard order: {', '.join(_STANDARD[:-1])}."
            )
    records = [_cells(record) for _, record in text.records]
    rows = [line for line, _ in text.records]
    width = min(len(names), max(map(len, records), default=len(names)))
    width = max(width, *(names.index(name) + 1 for name in _REQUIRED))
    used = [*_REQUIRED, "length", "b", "power", "toll", "cost"]
    needed = max(k + 1 for k, name in enumerate(names[:width]) if name in used[:-1])
    for line, cells in zip(rows, records, strict=True):
        if len(cells) < needed:
            raise InputError(
                f"{text.path}, line {line}: a link needs {needed} values "
                f"({', '.join(names[:needed])}), and this line has {len(cells)}. Complete it, "
                "or begin it with ~ if it is a comment."
            )
    columns = {
        name: [cells[k] if k < len(cells) else "" for cells in records]
        for k, name in enumerate(names[:width])
        if name in used
    }
    for end in ("from", "to"):
        columns[end] = [node_id(cell) for cell in columns[end]]
    costs = columns.pop("cost", None)
    candidates = int(text.number("NUMBER OF NEW LINKS") or 0)
    if candidates:
        if costs is None or candidates > len(rows) or not all(costs[-candidates:]):
            raise InputError(
                f"{text.path}: <NUMBER OF NEW LINKS> is {candidates}, but the file does not end "
                "with that many links that have a cost in their last column. Correct the tag."
            )
        columns["build_cost"] = [""] * (len(rows) - candidates) + costs[-candidates:]
    stated = text.number("NUMBER OF LINKS")
    if stated is not None and stated not in (len(rows), len(rows) - candidates):
        warnings.append(
            f"{text.path}: <NUMBER OF LINKS> is {stated:,.0f}, but the file lists {len(rows):,}. "
            "The listed links are used; check that the file is whole."
        )
    return Table(str(text.path), "line", rows, columns, tuple(warnings), text.path)


def _cells(record: str) -> list[str]:
    """Values part at white space, but two tabs in a row enclose an empty cell."""
    record = record.rstrip("; \t")
    if not _EMPTY_CELL.search(record):
        return record.split()
    pieces = record.split("\t")
    return [cell for piece in pieces for cell in piece.split() or [""]]


def _header(text: TntpText) -> list[str] | None:
    """The names in the last comment that has the required ones. Files differ in their order."""
    for comment in reversed(text.comments):
        words = _PHRASES.sub(lambda found: found[0].replace(" ", "_"), comment.casefold())
        words = re.sub(r"\(.*?\)", "", words)
        cells = words.split("\t") if words.count("\t") >= len(_REQUIRED) else words.split()
        names = [_SYNONYMS.get(name, name) for name in map(column_name, cells) if name]
        if all(name in names for name in _REQUIRED):
            return names
    return None

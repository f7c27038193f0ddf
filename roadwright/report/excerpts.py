"""Tables as people see them: the rows that matter, and each cell as text."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from roadwright.report.view import Columns, Excerpt
from roadwright.wording import figure

ROWS, PAGE_ROWS = 20, 200  # of a long table in a summary, and on the page


def greatest(title: str, columns: Columns, by: str, most: int = ROWS) -> Excerpt:
    size = len(columns[by])
    if size <= most:
        return Excerpt(title, columns)
    rows = sorted(range(size), key=lambda row: -columns[by][row])[:most]
    return Excerpt(
        f"{title}: the {most} of {size:,} with the greatest {by}", only_rows(columns, rows)
    )


def most_changed(links: Columns) -> Excerpt:
    change = [
        abs(now - then) for now, then in zip(links["flow"], links["flow_before"], strict=True)
    ]
    rows = sorted(range(len(change)), key=lambda row: -change[row])[:ROWS]
    names = ("id", "name", "from", "to", "lanes_lost", "flow_before", "flow", "flow_change", "time")
    columns = {name: links[name] for name in names if name in links}
    return Excerpt("Links whose flow changes most", only_rows(columns, rows))


def only_rows(columns: Columns, rows: Sequence[int]) -> Columns:
    return {name: [cells[row] for row in rows] for name, cells in columns.items()}


def without(columns: Columns, *names: str) -> Columns:
    return {name: cells for name, cells in columns.items() if name not in names}


def route_excerpts(tables: Mapping[str, Columns], rows: int) -> list[Excerpt]:
    """The busiest pairs and paths, where there are such tables."""
    return [
        greatest(name.capitalize(), without(tables[name], "links"), by, rows)
        for name, by in (("pairs", "demand"), ("paths", "flow"))
        if name in tables
    ]


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return figure(value, 5) if math.isfinite(value) else "inf"
    if not isinstance(value, list):
        return "" if value is None else str(value)
    if isinstance(value[0], list):  # a layout
        return " ".join(f"{forward}|{backward}" for forward, backward in value)
    return " > ".join(value) if isinstance(value[0], str) else " ".join(map(repr, value))

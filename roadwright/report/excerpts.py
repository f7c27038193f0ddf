"""Tables as people see them: the rows that matter, and each cell as text."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from roadwright.network import Network
from roadwright.report.view import Columns, Excerpt
from roadwright.wording import figure, rough

ROWS, PAGE_ROWS = 20, 200  # of a long table in a summary, and on the page
_SHORT = {"second": "s", "minute": "min", "hour": "h"}


def greatest(title: str, columns: Columns, by: str, most: int = ROWS) -> Excerpt:
    size = len(columns[by])
    if size <= most:
        return Excerpt(title, columns)
    rows = sorted(range(size), key=lambda row: -columns[by][row])[:most]
    return Excerpt(
        f"{title}: the {most} of {size:,} with the greatest {by}", only_rows(columns, rows)
    )


def brief(whole: Excerpt) -> Excerpt:
    """For a terminal or a notebook."""
    size = len(next(iter(whole.columns.values())))
    most = ROWS + sum(whole.columns.get("built", ()))
    if size <= most:
        return whole
    return Excerpt(
        f"{whole.caption}: the first {most} of {size:,}", only_rows(whole.columns, range(most))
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


def rounded_text(value: Any) -> str:
    """To three significant digits."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return rough(value) if isinstance(value, float) and math.isfinite(value) else cell_text(value)


def with_unit(column: str, network: Network, currency: str | None = None) -> str:
    """A heading. The unit of a flow is the vehicles in the period that the trips cover."""
    time, length = _SHORT.get(network.units.time or ""), network.units.length
    units = {
        r"flow(_before|_change)?|capacity|added|count": "pce" if network.classes else "veh",
        r"time(_before|_change)?": time,
        r"benefit\w*|extra_time|total_time\w*": time and f"veh·{time}",
        r"length|distance": length,
        r"total_distance": length and f"veh·{length}",
        r"cost|investment|npv\w*|enters_at": currency,
        r"unserved": "trips",
    }
    unit = next((unit for names, unit in units.items() if re.fullmatch(names, column)), None)
    heading = re.sub(
        r"^(npv|bcr)", lambda found: found[0].upper(), "V/C" if column == "vc" else column
    )
    return f"{heading} ({unit})" if unit else heading

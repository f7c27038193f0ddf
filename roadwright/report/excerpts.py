"""A result's tables as people see them: the rows that matter, and each cell as text."""

import math
from typing import Any, NamedTuple

from roadwright.problems.result import Answer, Columns
from roadwright.wording import figure, percent_up

_SWEPT = ("loss", "budget", "cost_weight")
_ROWS = 20  # of a table in a summary


class Excerpt(NamedTuple):
    caption: str
    columns: Columns


def link_columns(answer: Answer) -> dict[str, list[Any]]:
    """The link table, with each link's load: its flow over its capacity."""
    links = dict(answer._tables["links"])
    load = [
        flow / capacity if capacity else math.inf if flow else 0.0
        for flow, capacity in zip(links["flow"], links["capacity"], strict=True)
    ]
    return {**links, "load": load}


def excerpts(answer: Answer) -> list[Excerpt]:
    """The rows that matter most, of each of the result's tables."""
    links = link_columns(answer)
    for name in ("flow_before", "capacity_before", "grade", "grade_before", "candidate"):
        links.pop(name, None)
    if answer.study == "layout":
        found = layout_excerpts(answer, _ROWS)
    elif answer.study == "select":
        rows = [row for row, is_one in enumerate(answer._tables["links"]["candidate"]) if is_one]
        found = [_greatest("Candidates", _pick(links, rows), "flow", 2 * _ROWS)]
    elif answer.study == "expand" and any(links["added"]):
        found = [_greatest("Widened links", _pick(links, _changed(links)), "investment")]
    elif changed := _changed(links):
        found = [_greatest("Changed links", _pick(links, changed), "load")]
    else:
        found = [_greatest("Links", links, "load")]
    if answer.study == "assign":  # they were asked for
        found += route_excerpts(answer, _ROWS)
    return [*sweep_table(answer), *grade_table(answer), *found]


def route_excerpts(answer: Answer, rows: int) -> list[Excerpt]:
    """The busiest pairs and paths, where the result has them."""
    found = []
    for name, by in (("pairs", "demand"), ("paths", "flow")):
        if name in answer._tables:
            columns = {key: cells for key, cells in answer._tables[name].items() if key != "links"}
            found.append(_greatest(name.capitalize(), columns, by, rows))
    return found


def layout_excerpts(answer: Answer, most: int) -> list[Excerpt]:
    """The front, thinned evenly if need be, and the streets that the shown layout changes."""
    if answer.study != "layout":
        return []
    front = {name: cells for name, cells in answer._tables["front"].items() if name != "lanes"}
    size, streets = len(front["layout"]), answer._tables["streets"]
    rows = {step * (size - 1) // (most - 1) for step in range(most)} | {answer.shown or 0}
    caption = "Front" if len(rows) == size else f"Front: {len(rows)} of {size:,} layouts"
    found = [Excerpt(caption, _pick(front, sorted(rows)))]
    lanes = zip(*list(streets.values())[2:], strict=True)
    if changed := [row for row, cells in enumerate(lanes) if cells[:2] != cells[2:]]:
        caption = f"Streets that layout {answer.shown} changes"
        found.append(_greatest(caption, _pick(streets, changed), "forward", 2 * most))
    return found


def grade_table(answer: Answer) -> list[Excerpt]:
    grades = answer._tables.get("grades")
    return [Excerpt("Links by grade of reliability", grades)] if grades else []


def all_links(answer: Answer) -> Excerpt:
    """The whole link table, with the changed links first."""
    links = link_columns(answer)
    changed = _changed(links)
    if "investment" in links:
        changed.sort(key=lambda row: -links["investment"][row])
    caption = "Links" if answer.shown is None else f"Links of layout {answer.shown}"
    return Excerpt(caption, _pick(links, list(dict.fromkeys([*changed, *range(len(links["id"]))]))))


def _changed(links: Columns) -> list[int]:
    changes = [
        links[name] for name in ("added", "lanes_added", "lanes_lost", "built") if name in links
    ]
    return [row for row, cells in enumerate(zip(*changes, strict=True)) if any(cells)]


def swept_settings(answer: Answer) -> list[str]:
    """The settings that differ among the cases of a sweep."""
    values = {name: {case.settings.get(name) for case in answer.sweep} for name in _SWEPT}
    return [name for name in _SWEPT if len(values[name]) > 1]


def sweep_table(answer: Answer) -> list[Excerpt]:
    """A row for each case of a sweep, or no table at all."""
    if not answer.sweep:
        return []
    given = [name for name in _SWEPT if answer.settings.get(name) is not None]
    columns = {name: [case.settings[name] for case in answer.sweep] for name in given}
    for name in (
        "status",
        "objective",
        "reliability",
        "expansion_ratio",
        "total_time",
        "investment",
    ):
        if getattr(answer, name) is not None:
            columns[name] = [getattr(case, name) for case in answer.sweep]
    if answer.study == "layout":
        reserves = [case._tables.get("front", {}).get("reserve", []) for case in answer.sweep]
        columns["layouts"] = list(map(len, reserves))
        columns["best reserve"] = [max(each, default=None) for each in reserves]
    if answer.gap is not None:
        columns["gap"] = ["" if case.gap is None else percent_up(case.gap) for case in answer.sweep]
    return [Excerpt("Sweep (all else shown is for its last row)", columns)]


def all_tables(answer: Answer) -> dict[str, Columns]:
    swept = {"sweep": sweep_table(answer)[0].columns} if answer.sweep else {}
    return {**answer._tables, **swept}


def _greatest(title: str, columns: Columns, by: str, most: int = _ROWS) -> Excerpt:
    size = len(columns[by])
    if size <= most:
        return Excerpt(title, columns)
    rows = sorted(range(size), key=lambda row: -columns[by][row])[:most]
    return Excerpt(f"{title}: the {most} of {size:,} with the most {by}", _pick(columns, rows))


def _pick(columns: Columns, rows: list[int]) -> Columns:
    return {name: [cells[row] for row in rows] for name, cells in columns.items()}


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return figure(value, 5) if math.isfinite(value) else "inf"
    if not isinstance(value, list):
        return "" if value is None else str(value)
    if isinstance(value[0], list):  # a layout
        return " ".join(f"{forward}|{backward}" for forward, backward in value)
    return " > ".join(value) if isinstance(value[0], str) else " ".join(map(repr, value))

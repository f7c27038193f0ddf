"""Rows of cells, from a CSV file, a sheet or a frame, as a table: its header and its records."""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from roadwright.errors import InputError
from roadwright.instances.tables.columns import Columns, HeaderError
from roadwright.instances.tables.decimals import with_decimal_points
from roadwright.instances.tables.headers import is_unit
from roadwright.instances.tables.limits import check_limit
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.unused import column_warnings, may_matter
from roadwright.wording import some

HEADER_WITHIN = 30  # rows that are not empty, which leaves room for a title and notes

_BATCH = 256  # rows that are turned into columns at a time
TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum):?", re.IGNORECASE)

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its trimmed cells


class Grid(NamedTuple):
    name: str  # how messages cite it
    file: Path | None
    top: list[Row]  # where the header is looked for
    rest: Iterator[Row]
    usual_mark: str | None  # the decimal mark to assume where no number shows one
    warnings: tuple[str, ...]


def make_grid(
    name: object,
    file: Path | None,
    rows: Iterator[Row],
    usual_mark: str | None = ".",
    warnings: tuple[str, ...] = (),
) -> Grid:
    filled = (row for row in rows if any(row[1]))
    top = list(itertools.islice(filled, HEADER_WITHIN))
    return Grid(str(name), file, top, filled, usual_mark, warnings)


def header_score(cells: list[str], columns: Columns) -> int:
    return len(set(map(columns.meaning, cells[:200])) - {None})


def as_table(grid: Grid, columns: Columns) -> Table:
    scores = [header_score(cells, columns) for _, cells in grid.top]
    if not any(scores):
        raise HeaderError(
            f"{grid.name}: there is no header row. Begin with the columns: "
            f"{','.join(columns.required or columns.known)}"
        )
    at = scores.index(max(scores))
    header_row, header = grid.top[at]
    places = columns.places(header, f"{grid.name}, row {header_row}")
    numeric = [name for name in places if name not in columns.text]
    headers = {name: header[place] for name, place in places.items()}
    ids = [places[name] for name in columns.required if name in columns.text]
    ids = ids or [places[name] for name in ("id", "from", "to") if name in places]
    body = grid.top[at + 1 :]
    first = body[0][1] if body else []
    has_only_dashes = bool(first) and not "".join(first).strip("-[]()")  # for "no unit"
    if has_only_dashes or is_row_of_units(_cells_at(first, [places[name] for name in numeric])):
        for name, unit in zip(places, _cells_at(body.pop(0)[1], places.values()), strict=True):
            headers[name] += f" ({unit.strip('()[]')})" * is_unit(unit)
    others = [k for k, cell in enumerate(header[:200]) if may_matter(cell, columns)]
    cells_at: dict[int, list[str]] = {place: [] for place in (*places.values(), *others)}
    rows: list[int] = []
    totals: list[int] = []
    widths: dict[int, int] = {}  # the first row of each
    kept: list[list[str]] = []

    def take_columns() -> None:
        check_limit(grid.name, len(rows), columns.most_rows, "rows or more")
        for place, column in cells_at.items():
            column += [cells[place] for cells in kept]
        kept.clear()

    width, first_id = len(header), ids[0] if ids else 0
    for row, cells in itertools.chain(body, grid.rest):
        size = len(cells)
        if size != width or not cells[first_id].isdigit():  # most rows need no closer look
            if cells == header:  # as where two files were joined
                continue
            if _is_total(cells, ids):
                totals.append(row)
                continue
            if any(cells[width:]):
                _check_notes(f"{grid.name}, row {row}", header, cells, columns)
            cells = cells + [""] * (width - size)
        if size not in widths:
            widths[size] = row
        rows.append(row)
        kept.append(cells)
        if len(kept) == _BATCH:
            take_columns()
    take_columns()
    unused = {header[k]: cells_at[k] for k in others if k not in places.values()}
    warnings = [*grid.warnings, *column_warnings(grid.name, headers, unused, columns)]
    if totals:
        warnings.append(f"{grid.name}, row {some(map(str, totals))}: a row of totals is left out.")
    if len(widths) > 1:
        width, row = next(item for item in widths.items() if item[0] != len(header))
        warnings.append(
            f"{grid.name}, row {row}: there are {width} cells, and the header has {len(header)}. "
            "Check that in such rows no value has slipped into the next column."
        )
    cells_of = {name: cells_at[place] for name, place in places.items()}
    table = Table(grid.name, "row", rows, cells_of, tuple(warnings), grid.file, headers)
    table = replace(table, usual_mark=grid.usual_mark)
    return with_decimal_points(table, numeric, grid.usual_mark)


def _cells_at(cells: list[str], places: Iterable[int]) -> list[str]:
    return [cells[place] if place < len(cells) else "" for place in places]


def is_row_of_units(figures: list[str]) -> bool:
    """Whether the cells that should hold numbers hold their units instead."""
    return any(map(is_unit, figures)) and not any(map(is_number, figures))


def _is_total(cells: list[str], ids: list[int]) -> bool:
    """A row that says so, and has no more than that word for an id."""
    for place in ids:
        cell = cells[place] if place < len(cells) else ""
        if cell and (cell[0].isdigit() or not TOTAL.fullmatch(cell)):
            return False
    return any(map(TOTAL.fullmatch, cells))


def _check_notes(place: str, header: list[str], cells: list[str], columns: Columns) -> None:
    """Words past the last column are notes. A number there has been pushed along by a comma."""
    last, name = len(header) - 1, columns.meaning(header[-1])
    beyond = cells[last if name is None else last + 1 :]
    if name in columns.text or any(map(is_number, beyond[:1])):
        raise InputError(
            f"{place}: there are more cells than the header's {len(header)}. Name every column, "
            "and put quotes around any cell that holds the separator, such as a decimal comma."
        )


def is_number(cell: str) -> bool:
    return not cell.strip("0123456789.,+-eE") and any(map(str.isdigit, cell))

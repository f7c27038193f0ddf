"""Rows of cells, from a CSV file, a sheet or a frame, as a table: its header and its records."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from roadwright.errors import InputError
from roadwright.instances.columns import Columns
from roadwright.instances.decimals import with_decimal_points
from roadwright.instances.limits import check_limit
from roadwright.instances.table import Table
from roadwright.instances.text import column_name
from roadwright.wording import some, suggestion

HEADER_WITHIN = 30  # rows that are not empty, which leaves room for a title and notes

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
        raise InputError(
            f"{grid.name}: there is no header row. Begin with the columns: "
            f"{','.join(columns.required or columns.known)}"
        )
    at = scores.index(max(scores))
    header_row, header = grid.top[at]
    places = columns.places(header, f"{grid.name}, row {header_row}")
    numeric = [name for name in places if name not in columns.text]
    rows: list[int] = []
    widths: dict[int, int] = {}  # the first row of each
    cells_of: dict[str, list[str]] = {name: [] for name in places}
    for row, cells in itertools.chain(grid.top[at + 1 :], grid.rest):
        if cells == header:  # as where two files were joined
            continue
        if any(cells[len(header) :]):
            _check_notes(f"{grid.name}, row {row}", header, cells, columns)
        rows.append(row)
        check_limit(grid.name, len(rows), columns.most_rows, "rows or more")
        widths.setdefault(len(cells), row)
        for name, place in places.items():
            cells_of[name].append(cells[place] if place < len(cells) else "")
    warnings = [*grid.warnings, *_unused(grid.name, header, places, columns)]
    if len(widths) > 1:
        width, row = next(item for item in widths.items() if item[0] != len(header))
        warnings.append(
            f"{grid.name}, row {row}: there are {width} cells, and the header has {len(header)}. "
            "Check that in such rows no value has slipped into the next column."
        )
    table = Table(grid.name, "row", rows, cells_of, tuple(warnings), grid.file)
    return with_decimal_points(table, numeric, grid.usual_mark)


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


def _unused(name: str, header: list[str], places: dict[str, int], columns: Columns) -> list[str]:
    absent, used = [column for column in columns.optional if column not in places], places.values()
    others = [column_name(cell) for k, cell in enumerate(header) if k not in used]
    unused = [other + suggestion(other, absent) for other in others[:100] if other]
    if columns.open_ended or not unused:
        return []
    return [f"{name}: these columns are not used: {some(unused, 12)}."]

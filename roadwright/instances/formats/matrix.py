"""Demand as a list of pairs, or as a square matrix with the origins down the side."""

import itertools

from roadwright.errors import InputError
from roadwright.instances.tables.columns import DEMAND, HeaderError
from roadwright.instances.tables.decimals import with_decimal_points
from roadwright.instances.tables.grid import (
    TOTAL,
    Grid,
    as_table,
    is_number,
    is_row_of_units,
)
from roadwright.instances.tables.ids import clean_id, loosely
from roadwright.instances.tables.limits import MOST_PAIRS, check_limit
from roadwright.instances.tables.table import MISSING, Table
from roadwright.instances.tables.unused import column_warnings
from roadwright.wording import some

_NO_TRIPS = {*MISSING, "0", "-", "\u2013", "\u2014"}


def demand_table(grid: Grid) -> Table:
    if not any({*map(DEMAND.meaning, cells[:200])} >= {*DEMAND.required} for _, cells in grid.top):
        for at, (_, header) in enumerate(grid.top[:-1]):
            below = [cell for cell in grid.top[at + 1][1][1:] if cell]
            has_units = len(set(below)) == 1 and is_row_of_units(below) and grid.top[at + 2 :]
            rest = grid._replace(top=grid.top[: at + 1] + grid.top[at + 2 :]) if has_units else grid
            side = next(k for k, cell in enumerate(rest.top[at + 1][1]) if cell)
            zones = {_zone(cell) for cell in header[side + 1 :]} - {""}
            # With a number in its corner, it is a list or a matrix that lacks its labels.
            if len(zones) > 1 and not is_number(header[side]) and zones & _sides(rest, at, side):
                corner = f"{header[side]} ({below[0].strip('()[]')})" if has_units else header[side]
                return _matrix(rest, at, side, corner)
    try:
        return as_table(grid, DEMAND)
    except HeaderError as error:
        hint = "Or give a square matrix, with the zones along the top and down the side."
        raise InputError(f"{error.message.rstrip('.')}. {hint}") from None


def _zone(label: str) -> str:
    """As it is compared, and empty for the label of a row or column of totals."""
    return "" if TOTAL.fullmatch(label) else loosely(clean_id(label))


def _sides(grid: Grid, at: int, side: int) -> set[str]:
    """The first few zones down the side."""
    return {_zone(cells[side]) for _, cells in grid.top[at + 1 : at + 4] if side < len(cells)}


def _holds_notes(grid: Grid, at: int, column: int) -> bool:
    cells = [row[column] for _, row in grid.top[at + 1 :] if column < len(row) and row[column]]
    return bool(cells) and all(cell[0].isalpha() and len(cell) > 3 for cell in cells)


def _matrix(grid: Grid, at: int, side: int, corner: str) -> Table:
    """The `corner` may give the unit of the trips, in brackets."""
    header_row, header = grid.top[at]
    tops = {k: cell for k, cell in enumerate(header) if k > side and _zone(cell)}
    tops = {k: cell for k, cell in tops.items() if not _holds_notes(grid, at, k)} or tops
    check_limit(grid.name, len(tops) ** 2, MOST_PAIRS, "pairs")
    rows: list[int] = []
    columns: dict[str, list[str]] = {"origin": [], "destination": [], "demand": []}
    origins: list[str] = []
    for row, cells in itertools.chain(grid.top[at + 1 :], grid.rest):
        origin = cells[side] if side < len(cells) else ""
        if TOTAL.fullmatch(origin):
            continue
        if len(cells) <= max(tops) or any(cells[len(header) :]) or len(origins) == len(tops):
            raise InputError(
                f"{grid.name}, row {row}: this row does not fit a matrix of the {len(tops)} zones "
                f"in row {header_row}. Give each zone one row, with one cell under each zone."
            )
        origins.append(origin)
        entries = [
            (zone, cells[k]) for k, zone in tops.items() if cells[k].lower() not in _NO_TRIPS
        ]
        for destination, trips in entries or [(origin, "0")]:  # a zone with no trips is still one
            rows.append(row)
            for column, cell in zip(columns.values(), (origin, destination, trips), strict=True):
                column.append(cell)
    down, across = (sorted(map(_zone, labels)) for labels in (origins, tops.values()))
    if down != across or len(set(down)) < len(down):
        odd = sorted(set(down) ^ set(across)) or [a for a, b in itertools.pairwise(down) if a == b]
        raise InputError(
            f"{grid.name}, row {header_row}: the zones along the top of the matrix are not those "
            f"down its side, once each: see {some(odd)}. Label every row and column with its zone."
        )
    headers = {"demand": "".join(corner.partition("(")[1:])}
    warnings = (*grid.warnings, *column_warnings(grid.name, headers, {}, DEMAND))
    table = Table(grid.name, "row", rows, columns, warnings, grid.file, headers)
    return with_decimal_points(table, ["demand"], grid.usual_mark)

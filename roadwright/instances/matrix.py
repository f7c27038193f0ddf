"""Demand as a list of pairs, or as a square matrix with the origins down the side."""

import itertools

from roadwright.errors import InputError
from roadwright.instances.columns import DEMAND
from roadwright.instances.decimals import with_decimal_points
from roadwright.instances.grid import Grid, as_table, header_score, is_number
from roadwright.instances.ids import clean_id, loosely
from roadwright.instances.limits import MOST_PAIRS, check_limit
from roadwright.instances.table import Table
from roadwright.wording import some

_TOTALS = {"total", "totals", "sum", "grand total"}
_NO_TRIPS = {"", "0", "-", "\u2013", "\u2014"}


def demand_table(grid: Grid) -> Table:
    if not any(header_score(cells, DEMAND) == len(DEMAND.required) for _, cells in grid.top):
        for at, (_, header) in enumerate(grid.top[:-1]):
            side = next(k for k, cell in enumerate(grid.top[at + 1][1]) if cell)
            zones = {_zone(cell) for cell in header[side + 1 :]} - {""}
            # With a number in its corner, it is a list or a matrix that lacks its labels.
            if len(zones) > 1 and not is_number(header[side]) and zones & _sides(grid, at, side):
                return _matrix(grid, at, side)
    try:
        return as_table(grid, DEMAND)
    except InputError as error:
        if "the header has no column" in str(error) or "no header row" in str(error):
            hint = "Or give a square matrix, with the zones along the top and down the side."
            raise InputError(f"{str(error).rstrip('.')}. {hint}") from None
        raise


def _zone(label: str) -> str:
    """As it is compared, and empty for the label of a row or column of totals."""
    return "" if label.casefold() in _TOTALS else loosely(clean_id(label))


def _sides(grid: Grid, at: int, side: int) -> set[str]:
    """The first few zones down the side."""
    return {_zone(cells[side]) for _, cells in grid.top[at + 1 : at + 4] if side < len(cells)}


def _holds_notes(grid: Grid, at: int, column: int) -> bool:
    cells = [row[column] for _, row in grid.top[at + 1 :] if column < len(row) and row[column]]
    return bool(cells) and all(cell[0].isalpha() and len(cell) > 3 for cell in cells)


def _matrix(grid: Grid, at: int, side: int) -> Table:
    header_row, header = grid.top[at]
    tops = {k: cell for k, cell in enumerate(header) if k > side and _zone(cell)}
    tops = {k: cell for k, cell in tops.items() if not _holds_notes(grid, at, k)} or tops
    check_limit(grid.name, len(tops) ** 2, MOST_PAIRS, "pairs")
    rows: list[int] = []
    columns: dict[str, list[str]] = {"origin": [], "destination": [], "demand": []}
    origins: list[str] = []
    for row, cells in itertools.chain(grid.top[at + 1 :], grid.rest):
        origin = cells[side] if side < len(cells) else ""
        if origin.casefold() in _TOTALS:
            continue
        if len(cells) <= max(tops) or any(cells[len(header) :]) or len(origins) == len(tops):
            raise InputError(
                f"{grid.name}, row {row}: this row does not fit a matrix of the {len(tops)} zones "
                f"in row {header_row}. Give each zone one row, with one cell under each zone."
            )
        origins.append(origin)
        entries = [(zone, cells[k]) for k, zone in tops.items() if cells[k] not in _NO_TRIPS]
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
    table = Table(grid.name, "row", rows, columns, grid.warnings, grid.file)
    return with_decimal_points(table, ["demand"], grid.usual_mark)

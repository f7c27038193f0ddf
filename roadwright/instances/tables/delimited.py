"""One CSV file as rows of cells."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.tables.columns import Columns
from roadwright.instances.tables.grid import (
    HEADER_WITHIN,
    Grid,
    Row,
    as_table,
    header_score,
    make_grid,
)
from roadwright.instances.tables.limits import check_limit
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import read_text

_SEPARATORS = "\t;|,"  # a comma is last, since it may also be a decimal mark
csv.field_size_limit(max(csv.field_size_limit(), 2**24))  # a link's geometry can be long


def read_table(path: Path, columns: Columns) -> Table:
    return as_table(read_grid(path, columns), columns)


def read_grid(path: Path, columns: Columns) -> Grid:
    text, warnings = read_text(path)
    if text.count("\n") > 2 * columns.most_rows:  # with room for empty lines
        check_limit(path, text.count("\n"), columns.most_rows, "lines")
    separator = _find_separator(text, columns)
    # Any other separator may be that of a spreadsheet that writes decimal commas.
    usual_mark = "." if separator == "," else None
    return make_grid(path, path, _rows(path, text, separator), usual_mark, warnings)


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    # Strict, since an unclosed quote would otherwise swallow the rest of the file unseen.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    row = 0
    try:
        for row, cells in enumerate(reader, start=1):
            yield row, list(map(str.strip, cells))
    except csv.Error as error:
        raise InputError(
            f"{path}, row {row + 1}: this is not valid CSV ({error}). Look for a stray quote."
        ) from None


def _find_separator(text: str, columns: Columns) -> str:
    """The one under which most column names appear. A matrix has none, and goes by its lines."""
    lines = [line for line in text[:2_000_000].split("\n", 5 * HEADER_WITHIN)[:-1] if line.strip()]
    lines = lines[:HEADER_WITHIN] or [text[:10_000]]

    def evidence(separator: str) -> tuple[int, bool]:
        names = max(header_score(line.split(separator), columns) for line in lines)
        return names * (names > 1), sum(separator in line for line in lines) > 1

    best = max(_SEPARATORS, key=evidence)
    return best if any(evidence(best)) else ","

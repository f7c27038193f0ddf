"""Values from Python, or from a workbook, as cells."""

import datetime
import math
import numbers
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from roadwright.errors import InputError
from roadwright.instances.tables.columns import DEMAND, Columns
from roadwright.instances.tables.grid import Grid, Row, header_score, make_grid
from roadwright.instances.tables.limits import check_limit
from roadwright.instances.tables.table import Exact


def is_frame(value: object) -> bool:
    """Without importing pandas."""
    return hasattr(value, "itertuples") and hasattr(value, "columns")


def as_cell(value: object) -> str:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).strip()
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        if isinstance(value, numbers.Integral) or float(value).is_integer():
            return Exact(int(value))  # type: ignore[call-overload]
        return "" if math.isnan(value) else Exact(float(value))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return f"#DATE {value}"  # a spreadsheet has turned something like 1-2 into it
    return str(value)


def frame_grid(frame: Any, kind: str, columns: Columns) -> Grid:
    """Rows are numbered by position, from 0. The index counts where the columns are not enough."""
    name = f"the {kind} frame"
    if isinstance(frame, Mapping) and columns is DEMAND:
        return make_grid("the demand mapping", None, _pairs(frame))
    if not is_frame(frame):
        raise InputError(f"{kind} is a {type(frame).__name__}. Give a file or a pandas DataFrame.")
    check_limit(name, len(frame), columns.most_rows, "rows")
    header = [str(as_cell(label)) for label in frame.columns]
    levels = [str(level or "") for level in frame.index.names]
    complete = all(column in map(columns.meaning, header) for column in columns.required)
    if header_score(levels + header, columns) == header_score(header, columns):
        levels = [] if complete else ["id" if "id" in columns.required else ""]
    records = (frame.reset_index(allow_duplicates=True) if levels else frame).itertuples(
        False, None
    )
    rows = ((row, list(map(as_cell, values))) for row, values in enumerate(records))
    return make_grid(name, None, _headed(levels + header, rows))


def _pairs(trips: Mapping[Any, Any]) -> Iterator[Row]:
    yield 0, list(DEMAND.required)
    for row, (pair, amount) in enumerate(trips.items()):
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"demand has the key {pair!r}. Give {{(origin, destination): trips}}.")
        yield row, [*map(as_cell, pair), as_cell(amount)]


def _headed(header: list[str], rows: Iterator[Row]) -> Iterator[Row]:
    yield 0, header
    yield from rows

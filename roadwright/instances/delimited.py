"""One CSV file as a table: its separator, its header row and its cells."""

import csv
import io
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.decimals import with_decimal_points
from roadwright.instances.table import Table
from roadwright.instances.text import column_name, read_text
from roadwright.wording import suggestion

_HEADER_WITHIN = 20  # rows, which leaves room for a title and notes


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of file."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    text: tuple[str, ...]  # those that do not hold numbers

    @property
    def known(self) -> tuple[str, ...]:
        return self.required + self.optional


def read_table(path: Path, layout: Layout) -> Table:
    text = read_text(path)
    separator, header_row = _find_header(path, text, layout)
    records = itertools.islice(_records(path, text, separator), header_row - 1, None)
    _, header = next(records)
    names = [column_name(cell) for cell in header]
    _check_header(f"{path}, row {header_row}", names, layout)
    places = {name: names.index(name) for name in layout.known if name in names}
    rows: list[int] = []
    widths: list[int] = []
    columns: dict[str, list[str]] = {name: [] for name in places}
    for row, cells in records:
        if not any(cells):
            continue
        if any(cells[len(names) :]):
            raise InputError(
                f"{path}, row {row}: there are more cells than the header's {len(names)}. Name "
                f"every column, and put quotes around any cell that holds a {separator!r}."
            )
        rows.append(row)
        widths.append(len(cells))
        for name, place in places.items():
            columns[name].append(cells[place] if place < len(cells) else "")
    absent = [name for name in layout.optional if name not in names]
    unused = [name + suggestion(name, absent) for name in names if name and name not in places]
    warnings = [f"{path}: these columns are not used: {', '.join(unused)}."] if unused else []
    if len(set(widths)) > 1:
        odd = next(k for k, width in enumerate(widths) if width != len(names))
        warnings.append(
            f"{path}, row {rows[odd]}: there are {widths[odd]} cells, and the header has "
            f"{len(names)}. Check that in such rows no value has slipped into the next column."
        )
    table = Table(path, "row", rows, columns, tuple(warnings))
    return with_decimal_points(
        table, [name for name in places if name not in layout.text], separator
    )


def _records(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Rows of trimmed cells, numbered as a spreadsheet would."""
    # Strict, since an unclosed quote would otherwise swallow the rest of the file unseen.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    row = 0
    try:
        for row, cells in enumerate(reader, start=1):
            yield row, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(
            f"{path}, row {row + 1}: this is not valid CSV ({error}). Look for a stray quote."
        ) from None


def _find_header(path: Path, text: str, layout: Layout) -> tuple[str, int]:
    """The separator and the row under which the most column names appear."""
    lines = text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]
    matches = {
        (separator, row): len({*map(column_name, line.split(separator))} & {*layout.known})
        for row, line in enumerate(lines, start=1)
        for separator in ",;\t|"
    }
    best = max(matches, key=matches.__getitem__)
    if not matches[best]:
        raise InputError(
            f"{path}: there is no header row. Begin the file with: "
            f"{','.join(layout.required or layout.known)}"
        )
    return best


def _check_header(place: str, names: list[str], layout: Layout) -> None:
    if missing := [name for name in layout.required if name not in names]:
        raise InputError(
            f"{place}: the header has no column {' or '.join(map(repr, missing))}. It has "
            f"{', '.join(filter(None, names))}, and needs {', '.join(layout.required)}."
        )
    if repeated := [name for name in layout.known if names.count(name) > 1]:
        raise InputError(f"{place}: the column {repeated[0]!r} appears twice. Remove one.")

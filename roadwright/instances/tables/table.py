"""Cells as text, with where they came from. Every reader hands over tables of this kind."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NoReturn

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.tables.ids import align, clean_id
from roadwright.network import Flags, Floats, Integers
from roadwright.network.vdf.tabulated import OwnVdf
from roadwright.wording import count

_TRUE = {"true", "yes", "y", "1", "1.0", "t"}
_FALSE = {"false", "no", "n", "0", "0.0", "f"}
# What databases, pandas and the GMNS specification write for an empty cell.
MISSING = {"", "nan", "null", "(null)", "n/a", "<na>"}
_NO_NUMBER = {*MISSING, "na", "none", "-"}
_NO_ID = {"", "NaN", "nan", "NULL", "(null)"}
_LOST = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|DATE .*|FORMULA .*)")


class Exact(str):
    """A cell that came as a number, so that its point is a decimal point."""


class TableError(InputError):
    """A fault in some records. `check` goes on without them to find the next."""

    table: "Table"
    records: Sequence[int]
    column: str


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # how messages cite it
    unit: str  # "row" or "line"
    rows: Sequence[int]  # each record's number in the file, from 1
    columns: dict[str, list[str]]
    warnings: tuple[str, ...] = ()
    file: Path | None = None
    headers: Mapping[str, str] = field(default_factory=dict)  # as written, with their units
    derived: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the columns behind each
    weights: Mapping[str, float] = field(default_factory=dict)  # of length and toll, where stated
    closed: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # ends of links left out
    vdfs: Mapping[str, OwnVdf] = field(default_factory=dict)  # a user's own, which links may name
    parts: Mapping[str, "Table"] = field(default_factory=dict)  # each class's trips, if read apart
    by_lane: bool = False  # whether it may list a turn once for each of its lanes
    usual_mark: str | None = "."  # the decimal mark to assume where no number shows one

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def place(self) -> str:
        return f"{self.name}, {self.unit}"

    @property
    def files(self) -> tuple[Path, ...]:
        own = () if self.file is None else (self.file.resolve(),)
        return own + tuple(file for part in self.parts.values() for file in part.files)

    def place_of(self, record: int) -> str:
        return (self.parts[self.columns["class"][record]] if self.parts else self).place

    def header(self, column: str) -> str:
        return self.headers.get(column, "")

    def noting(self, *warnings: str) -> "Table":
        return replace(self, warnings=(*self.warnings, *warnings))

    def having(self, **columns: list[str]) -> "Table":
        return replace(self, columns=self.columns | columns)

    def numbered(self) -> "Table":
        """With ids from 1 where it has none, so that the records keep them when others go."""
        if any(self.texts("id")):
            return self
        return self.having(id=[str(k + 1) for k in range(len(self))])

    def without(self, records: Iterable[int]) -> "Table":
        kept = sorted(set(range(len(self))) - set(records))
        columns = {name: [cells[k] for k in kept] for name, cells in self.columns.items()}
        return replace(self, rows=[self.rows[k] for k in kept], columns=columns)

    def fail(self, records: Sequence[int], problem: str, remedy: str, column: str = "") -> NoReturn:
        """Report the first of the records that share a fault, and point to the others."""
        place = self.place_of(records[0])
        records = [record for record in records if self.place_of(record) == place]
        first, *others = dict.fromkeys(self.rows[record] for record in records)
        message = f"{place} {first}: {problem}. {remedy}"
        if others:
            shown = ", ".join(map(str, others[:5])) + (" and on" if len(others) > 5 else "")
            message += f" Likewise {count(len(others), 'more ' + self.unit)}: {shown}."
        error = TableError(message)
        error.table, error.records, error.column = self, records, column
        raise error

    def refuse(self, column: str, faulty: Flags | list[bool], cause: str, remedy: str) -> None:
        """Fail if any cell of the column is `faulty`."""
        if records := np.flatnonzero(faulty).tolist():
            name = self._blamed(column, records[0])
            cell = self.columns[name][records[0]]
            if name != column:
                cause, remedy = f"which gives no {column}", "Write a number above 0."
            problem = f"{name} is {cell[:40]!r}, {cause}" if cell else f"{name} is empty"
            self.fail(records, problem, remedy, column)

    def _blamed(self, column: str, record: int) -> str:
        """The user's own column, where a fault shows in one that was worked out from it."""
        behind = [name for name in self.derived.get(column, ()) if name in self.columns]
        return next((n for n in behind if not _number(self.columns[n][record]) > 0), column)

    def texts(self, column: str) -> list[str]:
        """The cells, empty where they or the column are missing."""
        cells = self.columns.get(column, [""] * len(self))
        return ["" if cell.casefold() in MISSING else str(cell) for cell in cells]

    def ids(self, column: str) -> list[str]:
        cells = self.columns[column]
        cleaned = {cell: clean_id(str(cell)) for cell in set(cells)}
        if not _NO_ID.isdisjoint(cleaned):
            faulty = [cell in _NO_ID for cell in cells]
            self.refuse(
                column,
                faulty,
                "which stands for an empty cell",
                "Fill in the id, or remove the row.",
            )
        if lost := set(filter(_LOST.fullmatch, cleaned)):
            faulty = [cell in lost for cell in cells]
            self.refuse(column, faulty, "which a spreadsheet has made of it", "Type it in as text.")
        return [cleaned[cell] for cell in cells]

    def aligned(self, known: Mapping[str, Iterable[str]]) -> "Table":
        """With the ids in these columns, where it has them, spelt like the known ones."""
        table = self
        for column in (name for name in known if name in self.columns):
            given = [clean_id(cell) for cell in self.texts(column)]
            cells, warnings = align(given, known[column], self.name)
            table = table.having(**{column: cells}).noting(*warnings)
        return table

    def unique_ids(self, column: str) -> list[str]:
        first: dict[str, int] = {}
        cells = self.ids(column)
        repeated = [k for k, cell in enumerate(cells) if first.setdefault(cell, k) != k]
        if repeated:
            cell = cells[repeated[0]]
            problem = f"{column} {cell} is already used in {self.unit} {self.rows[first[cell]]}"
            self.fail(repeated, problem, "Give each its own id.")
        return cells

    def numbers(self, column: str, default: float | None = None) -> Floats:
        """Finite numbers. An empty cell or absent column is `default`; with none, an error."""
        if column not in self.columns and default is not None:
            return np.full(len(self), default)
        cells = self.columns[column]
        values = _numbers(cells)
        faulty = ~np.isfinite(values)
        if default is not None and faulty.any():
            empty = np.array([cell.casefold() in _NO_NUMBER for cell in cells], dtype=np.bool_)
            values[empty], faulty[empty] = default, False
        self.refuse(column, faulty, "not a finite number", "Write a plain number, such as 12.5.")
        return values

    def amounts(self, column: str, default: float | None = None, *, zero: bool = True) -> Floats:
        """Numbers that are not negative and, unless `zero` allows it, not zero either."""
        values = self.numbers(column, default)
        remedy = "It must be 0 or more." if zero else "It must be above 0."
        self.refuse(column, values < 0, "which is negative", remedy)
        if not zero:
            self.refuse(column, values == 0, "which is zero", remedy)
        return values

    def counts(self, column: str, least: int, most: int, default: int | None = None) -> Integers:
        values = self.numbers(column, default)
        faulty = (values < least) | (values > most) | (values % 1 > 0)
        self.refuse(column, faulty, "out of range", f"Give a whole number from {least} to {most}.")
        return values.astype(np.int64)

    def flags(self, column: str, *, default: bool = True) -> Flags:
        """True or false, and the `default` where nothing is said."""
        cells = [(cell or str(default)).casefold() for cell in self.texts(column)]
        unknown = [cell not in _TRUE | _FALSE for cell in cells]
        self.refuse(column, unknown, "neither true nor false", "Write true or false.")
        return np.array([cell in _TRUE for cell in cells], dtype=np.bool_)


def _numbers(cells: list[str]) -> Floats:
    """NaN for a cell that is no number."""
    with suppress(ValueError):
        if "_" not in "".join(cells):
            return np.array(list(map(float, cells)), dtype=np.float64)
    return np.array(list(map(_number, cells)), dtype=np.float64)


def _number(cell: str) -> float:
    try:
        return math.nan if "_" in cell else float(cell)  # Python would read 1_2 as 12
    except ValueError:
        return math.nan


def as_cells(values: Floats) -> list[str]:
    return ["" if math.isnan(value) else repr(value) for value in values.tolist()]

"""An Excel workbook's sheets as rows of cells."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from roadwright.errors import InputError
from roadwright.instances.tables.frames import as_cell
from roadwright.instances.tables.grid import Grid, Row, make_grid
from roadwright.instances.tables.limits import MOST_UNPACKED, check_limit
from roadwright.instances.tables.text import check_file, column_name
from roadwright.wording import some

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_MOST_ROWS = 1_048_576  # Excel's own limit
_MOST_CELLS = 30_000_000  # with the empty ones before a row's last, which take no room in the file
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")


class Workbook:
    def __init__(self, path: Path) -> None:
        self.path = path
        check_file(path)
        with self._opening(), zipfile.ZipFile(path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            check_limit(path, unpacked, MOST_UNPACKED, "bytes, when unpacked,")
            sheets = [name for name in archive.namelist() if "worksheets/" in name]
            self._has_formulas = any(_FORMULA.search(archive.read(name)) for name in sheets)
        with self._opening(), self._book(values=True) as book:
            self.titles: list[str] = [sheet.title for sheet in book.worksheets]

    def find(self, *names: str) -> str | None:
        """The title of the sheet that has one of these names, in any letter case."""
        titles = {column_name(title): title for title in self.titles}
        return next((titles[name] for name in names if name in titles), None)

    def sheet(self, *names: str) -> Grid:
        """The one that has any of these names, which must be there."""
        if (title := self.find(*names)) is None:
            raise InputError(
                f"{self.path}: there is no sheet {names[0]}. It has {some(self.titles)}. "
                "Rename one."
            )
        return self.grid(title)

    def grid(self, title: str) -> Grid:
        name = f"{self.path}, sheet {title}"
        with self._opening(), self._book(values=True) as book:
            rows = {
                row: ([as_cell(cell.value) for cell in cells], [cell.data_type for cell in cells])
                for row, cells in self._rows(book, title)
            }
        if self._has_formulas:
            self._mark_unworked_formulas(title, rows)
        return make_grid(
            name, self.path, _padded([(row, cells) for row, (cells, _) in rows.items()])
        )

    def _mark_unworked_formulas(
        self, title: str, rows: dict[int, tuple[list[str], list[str]]]
    ) -> None:
        """A program that writes formulas may store no values, which would pass for empty cells."""
        with self._opening(), self._book(values=False) as book:
            for row, cells in self._rows(book, title):
                values, types = rows[row]
                for k, cell in enumerate(cells):
                    if cell.data_type == "f" and not values[k] and types[k] not in ("s", "str"):
                        values[k] = "#FORMULA with no value: save it in Excel"

    def _rows(self, book: Any, title: str) -> Iterator[tuple[int, Any]]:
        sheet, size = book[title], 0
        sheet.reset_dimensions()  # the size that a sheet claims is often wrong
        for row, cells in enumerate(sheet.iter_rows(), start=1):
            size += len(cells)
            check_limit(f"{self.path}, sheet {title}", row, _MOST_ROWS, "rows or more")
            check_limit(f"{self.path}, sheet {title}", size, _MOST_CELLS, "cells or more")
            if cells:
                yield row, cells

    def _book(self, *, values: bool) -> Any:
        import openpyxl  # slow to import

        return closing(openpyxl.load_workbook(self.path, read_only=True, data_only=values))

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and features it drops
                yield
        except InputError:
            raise
        except Exception as error:  # a damaged file can fail anywhere in the zip or XML readers
            raise InputError(
                f"{self.path}: this is not a workbook that can be read ({str(error)[:80]}). Open "
                "it in Excel, and save it as .xlsx without a password."
            ) from None


def _padded(rows: list[Row]) -> Iterator[Row]:
    """A sheet's cells cannot slip, so all rows get the same width."""
    width = max((k + 1 for _, cells in rows for k, cell in enumerate(cells) if cell), default=0)
    return ((row, cells[:width] + [""] * (width - len(cells))) for row, cells in rows)

"""A small network to edit, as a start for one's own."""

import csv
import os
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.locating import BUILT_IN
from roadwright.instances.tables.grid import is_number
from roadwright.network import check_choice
from roadwright.network.tables import Cells
from roadwright.report.files import Content, write_whole
from roadwright.report.targets import check_place

EXAMPLES = ("village", "town", "county", "market-town")


def init(folder: str | os.PathLike[str], *, format: str = "csv", example: str = "village") -> Path:
    """Write a small example into a new or empty folder, and return what `load` takes.

    Args:
        folder: Or the name of a new `.xlsx` file.
        format: `csv` for links.csv, demand.csv and nodes.csv, or `xlsx` for network.xlsx.
        example: `village`; `town`, with classes, turns and periods; `county`, with projects;
            or the larger `market-town`, with street names, counts and projects.
    """
    check_choice("format", format, ("csv", "xlsx"))
    check_choice("example", example, EXAMPLES)
    path, source = Path(folder), BUILT_IN / example
    is_file = path.suffix.casefold() == ".xlsx"
    if is_file and os.path.lexists(path):
        raise InputError(f"{path}: this exists. Choose another name.")
    check_place(path, [], folder=not is_file)
    content: Content = {file.name: file.read_bytes() for file in source.glob("*.csv")}
    if is_file or format == "xlsx":
        from roadwright.report.sheets import Sheet, write_sheets  # slow to import

        book = write_sheets({name: Sheet(t) for name, t in _tables(source).items()})
        content = book if is_file else {"network.xlsx": book}
    write_whole({path: content})
    return path


def _tables(folder: Path) -> dict[str, Cells]:
    """The files' own cells, so that the headers keep their units."""
    tables = {}
    for file in sorted(folder.glob("*.csv"), key=lambda file: file.stem != "links"):
        header, *rows = csv.reader(file.read_text(encoding="utf-8").splitlines())
        columns = zip(header, zip(*rows, strict=True), strict=True)
        tables[file.stem] = {name: list(map(_typed, column)) for name, column in columns}
    return tables


def _typed(cell: str) -> float | str | None:
    return float(cell) if is_number(cell) else cell or None

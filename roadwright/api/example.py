"""A small network to edit, as a start for one's own."""

import os
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.load import load
from roadwright.instances.locating import BUILT_IN
from roadwright.network import check_choice
from roadwright.network.tables import network_tables
from roadwright.report.files import Content, write_whole
from roadwright.report.targets import check_place


def init(folder: str | os.PathLike[str], *, format: str = "csv") -> Path:
    """Write the built-in `village` into a new or empty folder, and return what `load` takes.

    Args:
        folder: Or the name of a new `.xlsx` file.
        format: `csv` for links.csv, demand.csv and nodes.csv, or `xlsx` for network.xlsx.
    """
    check_choice("format", format, ("csv", "xlsx"))
    path, village = Path(folder), BUILT_IN / "village"
    is_file = path.suffix.casefold() == ".xlsx"
    if is_file and os.path.lexists(path):
        raise InputError(f"{path}: this exists. Choose another name.")
    check_place(path, [], folder=not is_file)
    content: Content = {file.name: file.read_bytes() for file in village.glob("*.csv")}
    if is_file or format == "xlsx":
        from roadwright.report.sheets import Sheet, write_sheets  # slow to import

        book = write_sheets({name: Sheet(t) for name, t in network_tables(load(village)).items()})
        content = book if is_file else {"network.xlsx": book}
    write_whole({path: content})
    return path

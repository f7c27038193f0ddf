"""Finds a network's trips: in one table, or in a file, a sheet or a matrix for each class."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from roadwright.errors import InputError
from roadwright.instances.formats.matrix import demand_table
from roadwright.instances.formats.omx import matrices_in, read_omx
from roadwright.instances.formats.tntp.trips import read_trips
from roadwright.instances.tables import headers
from roadwright.instances.tables.columns import DEMAND
from roadwright.instances.tables.delimited import read_grid
from roadwright.instances.tables.frames import frame_grid
from roadwright.instances.tables.ids import align, clean_id
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import column_name, find
from roadwright.instances.tables.workbook import WORKBOOK_SUFFIXES, Workbook
from roadwright.wording import some

DEMAND_SHEETS = ("demand", "trips", "od", "matrix", "od_matrix")
_OMX = re.compile(r"(.*\.omx)(?::([^:]*))?(?::([^:]+))?", re.IGNORECASE)


def read_demand(source: Any, classes: Sequence[str] = ()) -> Table:
    """`classes` are the names that an OMX file's matrices or a workbook's sheets may have."""
    items = source.items() if isinstance(source, Mapping) else ()
    if items and all(isinstance(k, str) and not isinstance(v, int | float) for k, v in items):
        return joined({name: read_demand(each) for name, each in items})
    if not isinstance(source, str | os.PathLike):
        return demand_table(frame_grid(source, "demand", DEMAND))
    if omx := _OMX.fullmatch(os.fspath(source)):
        return _from_omx(Path(omx[1]), omx[2] or None, omx[3], classes)
    path = Path(source)
    if path.suffix.casefold() in WORKBOOK_SUFFIXES:
        book = Workbook(path)
        return (
            in_workbook(book, classes) if book.titles[1:] else demand_table(book.grid(*book.titles))
        )
    is_csv = path.suffix.casefold() in (".csv", ".tsv")
    return demand_table(read_grid(path, DEMAND)) if is_csv else read_trips(path)


def _from_omx(path: Path, matrix: str | None, lookup: str | None, classes: Sequence[str]) -> Table:
    names = matrices_in(path) if classes else []
    meant = dict(zip(names, align(names, classes, path)[0], strict=True))
    own = {name: each for name, each in meant.items() if each in classes and matrix in (None, name)}
    if not own:
        return read_omx(path, matrix, lookup)
    return joined({each: read_omx(path, name, lookup, own) for name, each in own.items()})


def class_sheets(book: Workbook, classes: Sequence[str]) -> dict[str, str]:
    titles = {name: book.find(column_name(f"demand {name}"), column_name(name)) for name in classes}
    return {name: title for name, title in titles.items() if title}


def in_workbook(book: Workbook, classes: Sequence[str]) -> Table:
    if not book.find(*DEMAND_SHEETS) and (titles := class_sheets(book, classes)):
        return joined({name: demand_table(book.grid(title)) for name, title in titles.items()})
    return demand_table(book.sheet(*DEMAND_SHEETS))


def in_class_files(classes: Table | None, folder: Path | None) -> Table | None:
    """Those that the column `demand_file` names, or else the folder's demand_CLASS.csv."""
    if classes is None:
        return None
    names, cells, files = classes.texts("class"), classes.texts("demand_file"), {}
    home = classes.file.parent if classes.file else Path()
    for record, (name, cell) in enumerate(zip(map(clean_id, names), cells, strict=True)):
        if cell:
            file = find(home, cell) or home / cell.replace("\\", "/")
            if not os.path.exists(_OMX.sub(r"\1", str(file))):  # noqa: PTH110
                classes.fail([record], f"there is no file {file}", "Correct its demand_file.")
            files[name] = file
        elif folder and (found := find(folder, f"demand_{name}.csv")):
            files[name] = found
    if not any(cells) and folder and find(folder, "demand.csv"):
        return None
    return joined({name: read_demand(file) for name, file in files.items()}) if files else None


def in_folder(folder: Path, classes: Sequence[str]) -> Table:
    if file := find(folder, "demand.csv", "demand.omx", "demand.xlsx"):
        return read_demand(file, classes)
    raise InputError(
        f"{folder / 'demand.csv'}: no such file. Add it, with the columns "
        f"{', '.join(DEMAND.required)}, or name another file with --demand."
    )


def joined(parts: Mapping[str, Table]) -> Table:
    """Each class's trips as one table, whose messages still cite each part."""
    parts = {clean_id(name): part for name, part in parts.items()}
    tables, first = list(parts.values()), next(iter(parts.values()))
    for table in tables:
        if any(table.texts("class")):
            raise InputError(
                f"{table.name}: it is given as one class's trips, but has a column of classes. "
                "Remove the column, or give this file alone as the demand."
            )
        if len({headers.period_hours(each.header("demand")) for each in (first, table)}) > 1:
            raise InputError(
                f"{table.name}: its header states another period than {first.name}. Give the "
                "trips of all classes for the same period."
            )
    names = dict.fromkeys(name for table in tables for name in table.columns)
    columns = {
        name: [cell for t in tables for cell in t.columns.get(name, [""] * len(t))]
        for name in names
    }
    return Table(
        some((table.name for table in tables), 2),
        first.unit,
        [row for table in tables for row in table.rows],
        columns | {"class": [name for name, table in parts.items() for _ in table.rows]},
        tuple(dict.fromkeys(note for table in tables for note in table.warnings)),
        headers=first.headers,
        weights=first.weights,
        parts=parts,
    )

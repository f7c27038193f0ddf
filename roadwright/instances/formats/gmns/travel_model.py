"""A GMNS folder's classes and movements, as the tables `classes` and `turns`."""

from dataclasses import replace
from pathlib import Path

from roadwright.instances.formats.gmns.settings import Settings
from roadwright.instances.tables.columns import CLASSES, TURNS, Columns, HeaderError
from roadwright.instances.tables.delimited import read_table
from roadwright.instances.tables.table import Table, as_cells
from roadwright.instances.tables.text import find, first_bytes
from roadwright.network.units import METRES

_MODE_TYPE = replace(CLASSES, open_ended=True)
_MOVEMENT = Columns(
    ("from_link", "to_link"), ("via", "penalty"), TURNS.text, TURNS.synonyms, open_ended=True
)
_LEAST_BAN = 10  # TAPLite's


def read_optional(folder: Path, name: str, columns: Columns, settings: Settings) -> Table | None:
    """None where the file is absent or empty, or has other columns, which gets a warning."""
    if not (path := find(folder, name)):
        return None
    settings.files.append(path.resolve())
    try:
        return read_table(path, columns) or None
    except HeaderError:
        if first_bytes(path).strip().count(b"\n"):
            settings.warnings.append(f"{path} is not used: its columns are not understood.")
        return None


def read_mode_types(folder: Path, settings: Settings) -> Table | None:
    """The class whose trips are demand.csv comes first: trips that name none belong to it."""
    if (table := read_optional(folder, "mode_type.csv", _MODE_TYPE, settings)) is None:
        return None
    order = sorted(range(len(table)), key=lambda k: table.texts("demand_file")[k] != "demand.csv")
    columns = {name: [cells[k] for k in order] for name, cells in table.columns.items()}
    return replace(table, columns=columns, rows=[table.rows[k] for k in order])


def per_length(classes: Table, length_unit: str | None) -> Table:
    """TAPLite's `operating_cost` is for a mile."""
    if classes.header("cost_per_length") != "operating_cost":
        return classes
    cost = classes.amounts("cost_per_length", 0.0)
    if length_unit is None and cost.any():
        return classes.noting(
            f"{classes.name}: operating_cost is for a mile, and the lengths are taken as miles. "
            "If they are not, pass --length-unit."
        )
    return classes.having(
        cost_per_length=as_cells(cost * METRES[length_unit or "mile"] / METRES["mile"])
    )


def read_movements(folder: Path, settings: Settings) -> Table | None:
    """A penalty is in seconds, but in a folder of TAPLite's a large one is a ban."""
    if (table := read_optional(folder, "movement.csv", _MOVEMENT, settings)) is None:
        return None
    table = replace(table, by_lane=True, headers={"penalty": "penalty (s)"})
    cells = table.texts("penalty")
    large = [cell.replace(".", "", 1).isdigit() and float(cell) >= _LEAST_BAN for cell in cells]
    if not any(large):
        return table
    if not find(folder, "settings.csv", "mode_type.csv"):
        return table.noting(
            f"{table.name}: a penalty is taken as seconds. TAPLite means a ban by {_LEAST_BAN} or "
            "more: for that, write banned."
        )
    return table.having(banned=list(map(str, large))).noting(
        f"{table.name}: a penalty of {_LEAST_BAN} or more is taken as a ban, as in TAPLite, whose "
        "files the folder has. For delays in seconds, name the file with --turns, and head that "
        "column 'penalty (s)'."
    )

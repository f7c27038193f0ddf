"""Decimal commas and thousands separators. They are read only where a table leaves no doubt."""

import re
import unicodedata
from dataclasses import replace

from roadwright.instances.tables.table import Exact, Table

# 1,234 and 1.234 are each a fraction in one country and a thousand and more in another.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_FRACTION = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_OTHER = {".": ",", ",": "."}


def with_decimal_points(table: Table, numeric: list[str], usual_mark: str | None) -> Table:
    """The table with plain numbers in its `numeric` columns.

    `usual_mark` is the decimal mark to assume where no number shows one, or None for none.
    """
    cells = {
        cell: unicodedata.normalize("NFKC", cell).replace("−", "-")
        for name in numeric
        for cell in table.columns[name]
        if not (cell.isascii() and cell.isdigit()) and not isinstance(cell, Exact)
    }
    shown = {cell: mark for cell, plain in cells.items() if (mark := _mark_shown(plain))}
    marks = set(shown.values())
    mark = "." if len(marks) == 2 else next(iter(marks), None)
    doubtful = {
        cell
        for cell, plain in cells.items()
        if mark is None and (found := _EITHER.fullmatch(plain)) and found[1] != usual_mark
    }
    for name in numeric if doubtful or len(marks) == 2 else ():
        typed = ["" if isinstance(cell, Exact) else cell for cell in table.columns[name]]
        table.refuse(
            name,
            [cell in doubtful for cell in typed],
            "which could be a fraction or thousands",
            "Write numbers without thousands separators, and fractions with other than three "
            "decimals (1.2340).",
        )
        mixed = [shown.get(cell) == "," for cell in typed]
        remedy = "Use one decimal mark throughout."
        table.refuse(name, mixed, "but other numbers have a decimal point", remedy)
    read = {cell: _plain(plain, mark or ".") for cell, plain in cells.items()}
    if not (read := {cell: plain for cell, plain in read.items() if plain != cell}):
        return table
    columns = {
        name: [
            cell if isinstance(cell, Exact) else read.get(cell, cell)
            for cell in table.columns[name]
        ]
        for name in numeric
    }
    return replace(table, columns=table.columns | columns)


def _mark_shown(cell: str) -> str | None:
    """The decimal mark that a number must have been written with."""
    if _EITHER.fullmatch(cell):
        return None
    if grouped := _GROUPED.fullmatch(cell):
        return grouped[2] or _OTHER.get(grouped[1])
    return fraction[1] if (fraction := _FRACTION.fullmatch(cell)) else None


def _plain(cell: str, mark: str) -> str:
    if (grouped := _GROUPED.fullmatch(cell)) and grouped[1] != mark:
        return cell.replace(grouped[1], "").replace(",", ".")
    return cell.replace(",", ".") if _FRACTION.fullmatch(cell) else cell

"""Decimal commas. They are read only where the file leaves no doubt about them."""

import re
from dataclasses import replace

from roadwright.instances.table import Table

# 1,234 and 1.234 are each a fraction in one country and a thousand and more in another.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_MARKED = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")


def with_decimal_points(table: Table, numeric: list[str], separator: str) -> Table:
    """The table with a point as the decimal mark in its `numeric` columns."""
    cells = {cell for name in numeric for cell in table.columns[name]}
    doubtful = {cell for cell in cells if _EITHER.fullmatch(cell)}
    marks = {found[1] for cell in cells - doubtful if (found := _MARKED.fullmatch(cell))}
    if not marks and separator != ";":
        marks = {"."}  # semicolons are the sign of a spreadsheet that writes decimal commas
    mark = "," if marks == {","} else "." if marks else None
    for name in numeric:
        column = table.columns[name]
        table.refuse(
            name,
            [cell in doubtful and cell[-4] != mark for cell in column],
            "which could be a fraction or thousands",
            "Write numbers without thousands separators, and fractions with other than three "
            "decimals (1.2340).",
        )
        if mark == "." and "," in marks:
            table.refuse(
                name,
                ["," in cell for cell in column],
                "but other numbers have a decimal point",
                "Use one decimal mark throughout.",
            )
    if mark != ",":
        return table
    pointed = {
        name: [c.replace(",", ".") if _MARKED.fullmatch(c) else c for c in table.columns[name]]
        for name in numeric
    }
    return replace(table, columns=table.columns | pointed)

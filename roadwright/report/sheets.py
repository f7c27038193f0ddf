"""Writing tables into an Excel workbook, in which text stays text."""

import io
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from roadwright.report.excerpts import cell_text
from roadwright.report.view import Columns

MOST_ROWS = 1_048_575  # Excel's limit, less the header


class Formula(NamedTuple):
    """With its value, for programs that read a workbook and do not calculate."""

    text: str
    value: float


class Sheet(NamedTuple):
    columns: Columns
    inputs: tuple[str, ...] = ()  # the columns that are there to be changed
    widths: tuple[int, ...] = ()  # of the first columns, where their names do not say


def letters(columns: Iterable[str]) -> dict[str, str]:
    return {name: xl_col_to_name(place) for place, name in enumerate(columns)}


def write_sheets(sheets: Mapping[str, Sheet]) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        bold, to_change = book.add_format({"bold": True}), book.add_format({"bg_color": "#fff4cc"})
        prose = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
        for title, (columns, inputs, widths) in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for place, (name, cells) in enumerate(columns.items()):
                wide = place < len(widths)
                sheet.set_column(place, place, widths[place] if wide else max(len(name) + 2, 11))
                sheet.write_string(0, place, name, bold)
                style = to_change if name in inputs else prose if wide else None
                for row, cell in enumerate(cells[:MOST_ROWS], start=1):
                    _write(sheet, row, place, cell, style)
    return data.getvalue()


def _write(sheet: Any, row: int, column: int, cell: object, style: Any) -> None:
    if isinstance(cell, Formula):
        sheet.write_formula(row, column, cell.text, style, cell.value)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, style)
    elif isinstance(cell, int | float):
        sheet.write_number(row, column, cell, style)
    elif isinstance(cell, str | list):
        text = cell_text(cell)
        # XlsxWriter would take text between these tags for its own markup.
        sheet.write_string(row, column, text + " " * text.endswith("</r>"), style)

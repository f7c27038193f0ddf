"""A view as plain text."""

from roadwright.report.excerpts import brief, cell_text
from roadwright.report.view import Excerpt, View
from roadwright.wording import printable


def as_text(view: View) -> str:
    width = max(map(len, view.figures))
    lines = [f"{view.network.name}: {view.headline}", ""]
    if view.plan:
        plan = brief(view.plan)
        lines += [plan.caption, *_table(plan), ""]
    lines += [f"  {label:<{width}}  {value}" for label, value in view.figures.items()]
    for excerpt in view.excerpts:
        lines += ["", excerpt.caption, *_table(excerpt)]
    return "\n".join(map(printable, lines))


def _table(excerpt: Excerpt) -> list[str]:
    """Numbers are set to the right and text to the left. No cell is ever cut to fit."""
    columns = []
    for name, values in excerpt.columns.items():
        cells = [name, *(printable(cell_text(value)) for value in values)]
        pad = str.rjust if isinstance(values[0], int | float | None) else str.ljust
        width = max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return [("  " + "  ".join(row)).rstrip() for row in zip(*columns, strict=True)]

"""A result as plain text."""

from roadwright.problems.result import Answer
from roadwright.report.comparison import comparison_excerpts
from roadwright.report.excerpts import Excerpt, cell_text, excerpts
from roadwright.report.headlines import headline
from roadwright.report.summary import figures
from roadwright.wording import printable


def main_excerpts(answer: Answer) -> list[Excerpt]:
    if answer.total_time is None:
        return []
    return comparison_excerpts(answer) if answer.study == "compare" else excerpts(answer)


def as_text(answer: Answer) -> str:
    shown = figures(answer)
    width = max(map(len, shown))
    lines = [f"{answer.network.name}: {headline(answer)}", ""]
    lines += [f"  {label:<{width}}  {value}" for label, value in shown.items()]
    for excerpt in main_excerpts(answer):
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

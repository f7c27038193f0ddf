"""A comparison's convergence curves and box plots, drawn on a Matplotlib figure."""

from typing import Any

import numpy as np

from roadwright.report.view import Runs
from roadwright.wording import printable

# Okabe and Ito's colours, with line styles for readers who cannot tell even those apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_LINES = ("-", "--", "-.", ":")


def draw_runs(figure: Any, runs: Runs) -> None:
    curves, boxes = figure.subplots(1, 2)
    table = {name: np.array(cells) for name, cells in runs.curves.items()}
    labels, lines = [printable(name) for name in runs.values], []
    for number, name in enumerate(runs.values):
        at, low, median, high = (table[key][table["method"] == name] for key in list(table)[1:])
        colour = _COLOURS[number % len(_COLOURS)]
        lines += curves.plot(at, median, _LINES[number % len(_LINES)], color=colour)
        curves.fill_between(at, low, high, color=colour, alpha=0.18, linewidth=0)
    curves.set(
        title="Median and middle half of the runs",
        xlabel=runs.curve_labels[0],
        ylabel=runs.curve_labels[1],
    )
    boxes.boxplot(list(runs.values.values()), medianprops={"color": _COLOURS[1]})
    boxes.set_xticks(range(1, len(labels) + 1), labels)
    boxes.set(title="Final values", ylabel=runs.value_label)
    if runs.bound is not None:
        ends = [0, table["at"].max(initial=1)]
        lines += curves.plot(ends, [runs.bound] * 2, color="#566173", linewidth=0.8)
        labels.append("proven bound")
    figure.legend(lines, labels, frameon=False, loc="outside lower left", ncols=min(len(lines), 7))
    for axes in (curves, boxes):
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.grid(color="#dfe3e9", axis="y")
        axes.spines[["top", "right"]].set_visible(False)

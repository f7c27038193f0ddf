"""A comparison in words, as tables, and as LaTeX."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from roadwright.comparison.result import higher_is_better
from roadwright.problems.result import Answer
from roadwright.report.excerpts import Excerpt
from roadwright.wording import count, figure, percent, percent_up, some

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "\n": " "},
}


def value_name(answer: Answer) -> str:
    return "hypervolume" if answer.settings["study"] == "layout" else "objective"


def verdict(answer: Answer) -> str:
    """Which method leads, and which differences hold."""
    methods, tests = answer._tables["methods"], answer._tables["tests"]
    pick = max if higher_is_better(answer.settings) else min
    mean, leader = pick(
        zip(methods["mean"], methods["method"], strict=True), key=lambda row: row[0]
    )
    runs = count(max(map(len, methods["values"])), "run")
    lead = f"Over {runs}, {leader} has the best mean {value_name(answer)}, {figure(mean)}."
    beaten: dict[str, list[str]] = defaultdict(list)
    for ahead, behind, holds in zip(tests["ahead"], tests["behind"], tests["holds"], strict=True):
        beaten[ahead] += [behind] if holds else []
    wins = [f"{name} beats {some(others)}" for name, others in beaten.items() if others]
    if not tests["holds"]:
        return lead
    if not wins:
        return f"{lead} No difference between two methods holds at the 5% level."
    others = "" if all(tests["holds"]) else " The other differences could be chance."
    return f"{lead} These differences hold at the 5% level: {'; '.join(wins)}.{others}"


def standings(answer: Answer) -> Excerpt:
    """The papers' table, as text: its figures differ in their last digits."""
    formats: dict[str, Callable[[Any], str]] = {
        **dict.fromkeys(["best", "mean", "worst"], lambda value: figure(value, 7)),
        **dict.fromkeys(["std", "seconds", "M2"], lambda value: figure(value, 2)),
        **dict.fromkeys(["evaluations", "M1"], lambda value: figure(value, 3)),
        **{"method": str, "gap": percent_up, "true_share": percent},
    }
    columns = {
        name: [formats[name](cell) for cell in cells]
        for name, cells in answer._tables["methods"].items()
        if name in formats and None not in cells
    }
    return Excerpt(f"Methods, by {value_name(answer)}", columns)


def comparison_excerpts(answer: Answer) -> list[Excerpt]:
    tests = answer._tables["tests"]
    caption = "Mann-Whitney tests, with Holm's correction"
    return [standings(answer), *([Excerpt(caption, tests)] if tests["p"] else [])]


def as_latex(answer: Answer) -> str:
    """A tabular that needs no package."""
    if answer.total_time is None:
        return "% There is no answer yet.\n"
    columns = standings(answer).columns
    header, *rows = (
        " & ".join(
            re.sub(r"(?s).", lambda sign: _LATEX.get(sign[0], sign[0]), cell) for cell in row
        )
        + r" \\"
        for row in [
            [name.replace("_", " ") for name in columns],
            *zip(*columns.values(), strict=True),
        ]
    )
    begin = rf"\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}"
    return "\n".join([begin, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}", ""])

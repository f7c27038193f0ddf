"""A model as a LaTeX document: its outline, then its rows for this network."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from roadwright.report.textbook.outline import Line, Notation, Outline
from roadwright.report.textbook.rows import ROWS, Writer, escaped, index_of

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}
\setlength{\parindent}{0pt}\raggedright
\newcommand{\row}[2]{\par\hangindent=2em{\small\texttt{#1}\quad$#2$}\par}
\newcommand{\entry}[3]{\par\smallskip\parbox[t]{4.5cm}{\raggedright$#1$}\quad
  \parbox[t]{7cm}{\raggedright#3}\hfill{\small\texttt{#2}}\par}
\newcommand{\rowsof}[2]{\par\medskip\hangindent=2em$\displaystyle#1$\hfill{\small\texttt{#2}}\par}
\begin{document}"""


def as_document(outline: Outline, model: Any, known: Notation) -> str:
    lines = [_PREAMBLE, rf"\section*{{{outline.title}: {escaped(outline.network)}}}", outline.size]
    for heading, entries in outline.sections.items():
        is_rule = heading in ("Objective", "Subject to")
        lines += [rf"\subsection*{{{heading}}}", *(_line(entry, is_rule) for entry in entries)]
    lines += [r"\section*{The rows for this network}", *_rows(model, known), r"\end{document}"]
    return "\n".join(lines) + "\n"


def _line(line: Line, is_rule: bool) -> str:
    formula = (line.formula or "{}") + rf"\quad \forall\, {line.for_all}" * bool(line.for_all)
    if is_rule:
        return rf"\rowsof{{{formula}\ \text{{{line.meaning}}}}}{{{escaped(line.name)}}}"
    return rf"\entry{{{formula}}}{{{escaped(line.name)}}}{{{line.meaning}}}"


def _rows(model: Any, known: Notation) -> Iterator[str]:
    writer = Writer(known)
    for kind in (pyo.Objective, pyo.Constraint):
        for family in model.component_objects(kind, active=True):
            yield rf"\subsection*{{\texttt{{{escaped(family.name)}}}}}"
            rows = [row for row in family.values() if row.active]
            yield from (rf"\row{{{index_of(row)}}}{{{writer.row(row)}}}" for row in rows[:ROWS])
            if len(rows) > ROWS:
                yield rf"\dots\ and {len(rows) - ROWS:,} more."
    yield r"\subsection*{Domains}"
    yield from writer.domains(model)

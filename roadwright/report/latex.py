"""A model as a LaTeX document: each family's equation, then its rows for this network."""

import itertools
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.core import expr
from pyomo.repn import generate_standard_repn

from roadwright.solvers.solving import objective_of
from roadwright.wording import figure

NOTATION = Path(__file__).parents[1] / "models" / "notation.toml"
_ROWS, _TERMS = 40, 150  # shown of one family, and of one row
_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}
\setlength{\parindent}{0pt}\raggedright
\newcommand{\row}[2]{\par\hangindent=2em{\small\texttt{#1}\quad$#2$}\par}
\begin{document}"""


def notation(name: str) -> dict[str, Any]:
    """A formulation's `title`, `symbols` and `equations`, the last two by the names in its code."""
    book = tomllib.loads(NOTATION.read_text(encoding="utf-8"))
    parts = [book[part] for part in (*book[name].get("uses", []), name)]
    merged = {
        key: {k: v for part in parts for k, v in part.get(key, {}).items()}
        for key in ("symbols", "equations")
    }
    return {"title": book[name]["title"], **merged}


def as_document(model: Any, name: str) -> str:
    known, objective = notation(name), objective_of(model)
    writer = _Writer({code: symbol for code, (symbol, _) in known["symbols"].items()})
    lines = [_PREAMBLE, rf"\section*{{{known['title']}: {_text(model.local_name)}}}"]
    lines.append(r"\begin{tabular}{llp{9cm}}")
    for code, (symbol, meaning) in known["symbols"].items():
        if (is_data := code.startswith("data ")) or model.component(code) is not None:
            shown = "" if is_data else _text(code)
            lines.append(rf"${symbol}$ & \texttt{{{shown}}} & {meaning} \\")
    lines.append(r"\end{tabular}")
    for family in [objective.parent_component(), *model.component_objects(pyo.Constraint, True)]:
        lines.append(rf"\subsection*{{\texttt{{{_text(family.name)}}}}}")
        if equation := known["equations"].get(family.name):
            lines.append(rf"\[ {equation} \]")
        rows = [row for row in family.values() if row.active]
        lines += [rf"\row{{{_index(row)}}}{{{writer.row(row)}}}" for row in rows[:_ROWS]]
        if len(rows) > _ROWS:
            lines.append(rf"\dots\ and {len(rows) - _ROWS:,} more.")
    lines += [r"\subsection*{Domains}", *writer.domains(model), r"\end{document}"]
    return "\n".join(lines) + "\n"


class _Writer:
    def __init__(self, symbols: dict[str, str]) -> None:
        # A symbol's own subscript gives way to each variable's.
        self._symbols = {code: symbol.split("_")[0] for code, symbol in symbols.items()}

    def row(self, row: Any) -> str:
        if row.ctype is pyo.Objective:
            return (r"\min\ " if row.sense == pyo.minimize else r"\max\ ") + self._sum(row.expr)
        if row.equality:
            sides = row.expr.args if len(row.expr.args) == 2 else (row.body, row.upper)
            return " = ".join(map(self._sum, sides))
        return r" \le ".join(map(self._sum, row.expr.args))

    def domains(self, model: Any) -> Iterator[str]:
        for family in model.component_objects(pyo.Var):
            shown = map(self._domain, itertools.islice(family.values(), _ROWS))
            more = r",\ \dots" * (len(family) > _ROWS)
            yield rf"\row{{{_text(family.name)}}}{{" + r",\ \allowbreak ".join(shown) + more + "}"

    def _domain(self, variable: Any) -> str:
        name, (low, high) = self._variable(variable), variable.bounds
        if variable.fixed:
            return f"{name} = {_number(variable.value)}"
        ends = [r"-\infty" if low is None else _number(low)]
        ends += [r"\infty" if high is None else _number(high)]
        whole = r" \cap \mathbb{Z}" if variable.is_integer() else ""
        return rf"{name} \in [{', '.join(ends)}]{whole}"

    def _variable(self, variable: Any) -> str:
        code: str = variable.parent_component().name
        symbol = self._symbols.get(code, rf"\mathit{{{_text(code)}}}")
        return rf"{symbol}_{{\text{{{index}}}}}" if (index := _index(variable)) else symbol

    def _sum(self, expression: Any) -> str:
        parts = generate_standard_repn(expression, quadratic=False)
        pairs = zip(parts.linear_coefs, parts.linear_vars, strict=True)
        terms = [_times(_number(factor), self._variable(v)) for factor, v in pairs]
        if (rest := parts.nonlinear_expr) is not None:
            terms += map(self._term, rest.args if isinstance(rest, expr.SumExpression) else [rest])
        if parts.constant or not terms:
            terms.insert(0, _number(parts.constant))
        shown = " + ".join(terms[:_TERMS]).replace("+ -", "- ")
        return shown + r" + \dots" * (len(terms) > _TERMS)

    def _term(self, term: Any) -> str:
        if not pyo.is_potentially_variable(term) or term.polynomial_degree() in (0, 1):
            return self._sum(term)
        if isinstance(term, expr.ProductExpression):
            return _times(*map(self._factor, term.args))
        if isinstance(term, expr.DivisionExpression):
            return r"\frac{{{}}}{{{}}}".format(*map(self._sum, term.args))
        if isinstance(term, expr.PowExpression):
            return rf"({self._sum(term.args[0])})^{{{self._sum(term.args[1])}}}"
        if isinstance(term, expr.NegationExpression):
            return "-" + self._factor(term.args[0])
        if isinstance(term, expr.SumExpression):
            return " + ".join(map(self._term, term.args)).replace("+ -", "- ")
        inside = ", ".join(map(self._term, term.args))
        return rf"\operatorname{{{_text(term.getname())}}}({inside})"

    def _factor(self, factor: Any) -> str:
        return (
            f"({self._term(factor)})"
            if isinstance(factor, expr.SumExpression)
            else self._term(factor)
        )


def _times(left: str, right: str) -> str:
    between = r" \cdot " if re.match(r"[-\d]", right) else r"\,"
    return {"1": "", "-1": "-"}.get(left, left + between) + right


def _number(value: float) -> str:
    digits, _, power = figure(value, 7).replace(",", "").partition("e")
    return rf"{digits} \cdot 10^{{{int(power)}}}" if power else digits


def _index(component: Any) -> str:
    index = component.index()
    parts = [] if index is None else index if isinstance(index, tuple) else [index]
    return ",".join(_text(str(part)) for part in parts)


def _text(text: str) -> str:
    """What plain LaTeX can set: accents are dropped, and other letters given by their code."""

    def safe(c: str) -> str:
        if c in "_$&#%":
            return "\\" + c
        if c in "\\{}^~<>|":
            return rf"\texttt{{\char{ord(c)}}}"
        return c if c.isascii() and c.isprintable() else f"[U+{ord(c):04X}]"

    return "".join(
        safe(c) for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )

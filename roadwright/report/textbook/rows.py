"""One row of a model in LaTeX, with the network's own numbers."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.core import expr
from pyomo.repn import generate_standard_repn

from roadwright.wording import figure

ROWS, _TERMS = 40, 150  # shown of one family, and of one row


class Writer:
    def __init__(self, notation: Mapping[str, Any]) -> None:
        # A symbol's own subscript gives way to each variable's.
        self._symbols = {code: own[0].split("_")[0] for code, own in notation["variables"].items()}
        self._terms = _TERMS

    def symbol(self, code: str) -> str:
        return str(self._symbols.get(code, rf"\mathit{{{escaped(code)}}}"))

    def row(self, row: Any, terms: int = _TERMS) -> str:
        self._terms = terms
        if row.ctype is pyo.Objective:
            return (r"\min\ " if row.sense == pyo.minimize else r"\max\ ") + self._sum(row.expr)
        if row.equality:
            sides = row.expr.args if len(row.expr.args) == 2 else (row.body, row.upper)
            return " = ".join(map(self._sum, sides))
        return r" \le ".join(map(self._sum, row.expr.args))

    def domains(self, model: Any) -> Iterator[str]:
        for family in filter(len, model.component_objects(pyo.Var)):
            shown = map(self._domain, itertools.islice(family.values(), ROWS))
            more = r",\ \dots" * (len(family) > ROWS)
            yield rf"\row{{{escaped(family.name)}}}{{" + r",\ \allowbreak ".join(shown) + more + "}"

    def _domain(self, variable: Any) -> str:
        name, (low, high) = self._variable(variable), variable.bounds
        if variable.fixed:
            return f"{name} = {number(variable.value)}"
        ends = [r"-\infty" if low is None else number(low)]
        ends += [r"\infty" if high is None else number(high)]
        whole = r" \cap \mathbb{Z}" if variable.is_integer() else ""
        return rf"{name} \in [{', '.join(ends)}]{whole}"

    def _variable(self, variable: Any) -> str:
        symbol = self.symbol(variable.parent_component().name)
        return rf"{symbol}_{{\text{{{index}}}}}" if (index := index_of(variable)) else symbol

    def _sum(self, expression: Any) -> str:
        parts = generate_standard_repn(expression, quadratic=False)
        pairs = zip(parts.linear_coefs, parts.linear_vars, strict=True)
        terms = [_times(number(factor), self._variable(v)) for factor, v in pairs]
        if (rest := parts.nonlinear_expr) is not None:
            terms += map(self._term, rest.args if isinstance(rest, expr.SumExpression) else [rest])
        if parts.constant or not terms:
            terms.insert(0, number(parts.constant))
        shown = " + ".join(terms[: self._terms]).replace("+ -", "- ")
        return shown + r" + \dots" * (len(terms) > self._terms)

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
        return rf"\operatorname{{{escaped(term.getname())}}}({inside})"

    def _factor(self, factor: Any) -> str:
        return (
            f"({self._term(factor)})"
            if isinstance(factor, expr.SumExpression)
            else self._term(factor)
        )


def _times(left: str, right: str) -> str:
    between = r" \cdot " if re.match(r"[-\d]", right) else r"\,"
    return {"1": "", "-1": "-"}.get(left, left + between) + right


def number(value: float) -> str:
    digits, _, power = figure(value, 7).replace(",", "").partition("e")
    return rf"{digits} \cdot 10^{{{int(power)}}}" if power else digits


def index_of(component: Any) -> str:
    index = component.index()
    parts = [] if index is None else index if isinstance(index, tuple) else [index]
    return ",".join(escaped(str(part)) for part in parts)


def escaped(text: str) -> str:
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

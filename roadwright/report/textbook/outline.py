"""A model's sets, parameters, variables and constraints as plain data, with formulas in LaTeX.

`models/notation/` has a file for each formulation, whose keys are the names in its code. A set or a
parameter has its symbol and its meaning. A variable has those, and its range if the data set that.
A key that starts with "data " names no component, and `[formulation.NAME]` holds a variant.
An equation "NAME with PART" takes the place of NAME's in a model that has that component.
"""

import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import pyomo.environ as pyo

from roadwright.report.textbook.rows import Writer, escaped, number
from roadwright.solvers.inspection import integers_of, is_linear
from roadwright.wording import count

NOTATION = Path(__file__).parents[2] / "models" / "notation"
_SECTIONS = ("sets", "parameters", "variables", "equations")
_ROWS = 3  # shown of a constraint that has no equation

Notation = dict[str, Any]


class Line(NamedTuple):
    formula: str
    for_all: str
    name: str  # in the code
    meaning: str  # prose, with any formula between dollar signs


class Outline(NamedTuple):
    title: str
    network: str
    size: str
    sections: dict[str, list[Line]]


def notation(name: str, formulation: str | None = None) -> Notation:
    own = tomllib.loads((NOTATION / f"{name}.toml").read_text(encoding="utf-8"))
    parts = [*map(notation, own.get("uses", [])), own]
    parts.append(own.get("formulation", {}).get(formulation, {}))
    merged = {
        key: {k: v for part in parts for k, v in part.get(key, {}).items()} for key in _SECTIONS
    }
    return {"title": own.get("title"), **merged}


def outline(model: Any, known: Notation, changed: Collection[str]) -> Outline:
    """Of the model as it stands. `changed` names the components that a user has altered."""
    reader = _Reader(model, known, changed)
    sections = {
        "Sets": reader.data("sets", pyo.Set),
        "Parameters": reader.data("parameters", pyo.Param),
        "Variables": [reader.variable(family) for family in model.component_objects(pyo.Var)],
        "Objective": reader.rules(pyo.Objective),
        "Subject to": reader.rules(pyo.Constraint),
    }
    return Outline(known["title"], model.local_name, _size(model), sections)


def _size(model: Any) -> str:
    integers, linear = len(integers_of(model)), model.nobjectives() != 1 or is_linear(model)
    kind = "MI" * bool(integers) + ("LP" if linear else "NLP")
    variables = count(model.nvariables(), "variable") + f" ({integers:,} integer)" * bool(integers)
    return f"{kind} with {variables} and {count(model.nconstraints(), 'constraint')}"


class _Reader:
    def __init__(self, model: Any, known: Notation, changed: Collection[str]) -> None:
        self._model, self._known, self._changed = model, known, changed
        self._writer = Writer(known)

    def data(self, section: str, kind: type) -> list[Line]:
        lines, known = [], self._known[section]
        for part in self._model.component_objects(kind):
            symbol, meaning = known.get(part.name, ("", "your own"))
            if kind is pyo.Set:
                meaning += f" ({len(part):,})" if part.isfinite() else ""
            elif not part.is_indexed() and isinstance(value := part(False), int | float):
                symbol, meaning = _with_value(symbol, meaning, number(value))
            lines.append(Line(symbol, "", part.name, meaning + self._mark(part)))
        more = (entry for key, entry in known.items() if key.startswith("data "))
        return lines + [Line(symbol, "", "", meaning) for symbol, meaning in more]

    def variable(self, family: Any) -> Line:
        for_all = self._for_all(family)
        letters = ",".join(re.findall(r"\b([a-z])(?=[,)]| \\in)", for_all))
        own = (self._writer.symbol(family.name) + f"_{{{letters}}}" * bool(letters), "your own")
        symbol, meaning, *ranged = self._known["variables"].get(family.name, own)
        formula = f"{symbol} {_domain(list(family.values()), *ranged)}"
        return Line(formula, for_all, family.name, meaning + self._mark(family))

    def rules(self, kind: type) -> list[Line]:
        lines = []
        for family in self._model.component_objects(kind, active=True):
            rows, name = [row for row in family.values() if row.active], family.name
            equation = self._equation(name)
            if name in self._changed and len(family) == 1:
                equation = None
            if equation and (rows or f"data {name}" in self._known["sets"]):
                lines.append(Line(equation, self._for_all(family), name, self._mark(family)))
                continue
            lines += [
                Line(self._writer.row(row, terms=8), "", row.name, "") for row in rows[:_ROWS]
            ]
            if len(rows) > _ROWS:
                lines.append(Line(r"\dots", "", name, f"{len(rows) - _ROWS:,} more"))
        return lines

    def _equation(self, name: str) -> str | None:
        equations: dict[str, str] = self._known["equations"]
        variants = (f"{name} with {part}" for part in self._model.component_map())
        return equations.get(next((key for key in variants if key in equations), name))

    def _for_all(self, family: Any) -> str:
        sets = self._known["sets"]
        if not family.is_indexed() or f"data {family.name}" in sets:
            return str(sets.get(f"data {family.name}", [""])[0])
        names = (index.name for index in family.index_set().subsets())
        return r",\ ".join(sets[name][0] if name in sets else _by_name(name) for name in names)

    def _mark(self, part: Any) -> str:
        return " (changed in this model)" * (part.name in self._changed)


def _with_value(symbol: str, meaning: str, value: str) -> tuple[str, str]:
    return (f"{symbol} = {value}", meaning) if symbol else ("", f"{meaning}: ${value}$")


def _by_name(name: str) -> str:
    return r"\text{its indices}" if name.startswith("{") else rf"\text{{{escaped(name)}}}"


def _domain(variables: list[Any], in_data: str | None = None) -> str:
    """The widest range that any of them has, unless the data set each one's."""
    lows, highs = ([v.bounds[end] for v in variables] or [None] for end in (0, 1))
    low = None if None in lows else number(min(lows))
    high = None if None in highs else number(max(highs))
    whole = bool(variables) and all(variable.is_integer() for variable in variables)
    if whole and (low, high) == ("0", "1") and not in_data:
        return r"\in \{0, 1\}"
    if in_data or (low and high):
        text = in_data or rf"\in [{low}, {high}]"
    else:
        text = rf"\ge {low}" if low else rf"\le {high}" if high else r"\text{ free}"
    return text + r",\ \text{integer}" * whole

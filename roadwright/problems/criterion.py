"""Joins the studies to the reports: their answers become results that can show themselves."""

import functools
import inspect
import numbers
import os
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, ParamSpec

from roadwright.api import formulate as formulate_study
from roadwright.api.saved import read_answer
from roadwright.comparison import solve as compare_study
from roadwright.errors import InputError
from roadwright.instances.formats.graph_export import as_graph
from roadwright.instances.load import load
from roadwright.network.model import Network
from roadwright.problems.assign import solve as assign_study
from roadwright.problems.designed import as_driven, designed
from roadwright.problems.expand import solve as expand_study
from roadwright.problems.fortify import solve as fortify_study
from roadwright.problems.layout import solve as layout_study
from roadwright.problems.reserve import solve as reserve_study
from roadwright.problems.result import Answer
from roadwright.problems.select import solve as select_study
from roadwright.problems.stress import solve as stress_study
from roadwright.problems.sweep import list_warnings
from roadwright.report.tables import through_traffic_warning
from roadwright.report import files
from roadwright.problems.saving import FORMAT_VERSION, as_json
from roadwright.report.text import as_text

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure

Keywords = ParamSpec("Keywords")


class Result(Answer):
    """The answer of any study.

    Attributes:
        status: `optimal`, `converged`, `limit` or `interrupted`.
        objective: The answer's value.
        bound: A proven limit on the best possible value.
        gap: The distance between the two, over the larger.
        total_time: The sum of flow × time.
        links: A DataFrame with a row for each link, in input order.
        settings: The version, and the keywords that repeat the run.
        units: The units of time and length, where they are known.
        input: The network's own tables, as DataFrames.
        warnings: What was assumed, left out or not reached.
        sweep: A result for each value, where a list of values was given.
    """

    sweep: tuple["Result", ...]
    format_version = FORMAT_VERSION

    @property
    def empty(self) -> dict[str, list[str]]:
        """The columns of each table that has no rows."""
        return {
            name: list(table) for name, table in self._tables.items() if not any(table.values())
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result, whole or not at all, in the format that the suffix names.

        That is `.tex` for `compare`, or
        `.html`, `.json`, `.csv`, `.xlsx`, `.geojson`, `.tntp`, `.png`, `.svg` or `.pdf`.
        With no suffix, the `designed` network is written as a CSV folder.
        """
        files.save(self, [Path(path)])

    def plot(self) -> "Figure":
        """The page's maps and charts as a Matplotlib figure."""
        from roadwright.report.drawing.figure import as_figure  # Matplotlib is slow to import

        return as_figure(self)

    def designed(self) -> Network:
        """The network with the plan carried out, for any study."""
        return designed(self)

    def pick(self, number: int | None = None) -> Network:
        """A layout of the `front` as a network for any study. By default, the one `shown`."""
        layouts = self._tables["front"]["lanes"] if "front" in self._tables else []
        number = self.shown if number is None else number
        if not isinstance(number, numbers.Integral) or not 0 <= number < len(layouts):
            allowed = f"Choose 0 to {len(layouts) - 1}." if layouts else "Only layout has a front."
            raise InputError(f"There is no layout {number!r} to pick. {allowed}")
        return load(self.network, layout=layouts[number])

    def to_json(self) -> str:
        """What `--json` prints."""
        return as_json(self)

    def __repr__(self) -> str:
        return "\n".join([as_text(self), *(f"Note: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        from roadwright.report.page import as_notebook_cell  # Jinja is slow to import

        return as_notebook_cell(self)


def _result(answer: Answer) -> Result:
    values = {field.name: getattr(answer, field.name) for field in fields(answer)}
    values["sweep"] = tuple(map(_result, answer.sweep))
    values["warnings"] = (*answer.warnings, *through_traffic_warning(answer))
    return Result(**values)


def read_result(path: str | os.PathLike[str]) -> Result:
    """A result that was saved as `.json`, with its network."""
    return _result(read_answer(Path(path)))


def to_networkx(source: Network | Result) -> "nx.MultiDiGraph":
    """A network, or a result's with its flows, as a graph that `load` takes back."""
    if isinstance(source, Answer):
        return as_graph(as_driven(source), source._tables["links"])
    return as_graph(load(source), {})


def _public(study: Callable[Keywords, Answer]) -> Callable[Keywords, Result]:
    @functools.wraps(study, assigned=("__name__", "__qualname__", "__doc__"))
    def run(*args: Keywords.args, **keywords: Keywords.kwargs) -> Result:
        answer = study(*args, **keywords)
        return _result(replace(answer, warnings=(*answer.warnings, *list_warnings(keywords))))

    vars(run)["__signature__"] = inspect.signature(study).replace(return_annotation=Result)
    return run


assign = _public(assign_study.assign)
expand = _public(expand_study.expand)
reserve = _public(reserve_study.reserve)
select = _public(select_study.select)
layout = _public(layout_study.layout)
compare = _public(compare_study.compare)
stress = _public(stress_study.stress)
fortify = _public(fortify_study.fortify)
solve = _public(formulate_study.solve)

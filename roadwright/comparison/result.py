"""The result of `compare`, and its view."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from roadwright.comparison import STUDIES
from roadwright.comparison.trial import criterion_of
from roadwright.network.tables import records
from roadwright.problems.result import Frame, Result
from roadwright.problems.view import amounts, bound_figures, view_of
from roadwright.report.targets import SUFFIXES
from roadwright.report.view import Excerpt, Runs, View
from roadwright.wording import count, figure, percent, percent_up, some

_FORMATS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(["best", "mean", "worst"], lambda value: figure(value, 7)),
    **dict.fromkeys(["std", "seconds", "M2"], lambda value: figure(value, 2)),
    **dict.fromkeys(["evaluations", "M1"], lambda value: figure(value, 3)),
    **{"method": str, "gap": percent_up, "true_share": percent},
}


class CompareResult(Result):
    """Its objective and its links are those of the best run."""

    study = "compare"
    _formats = (*SUFFIXES, ".tex")

    methods = Frame()
    tests = Frame()
    runs = Frame()
    curves = Frame()

    @classmethod
    def _maximises(cls, settings: Mapping[str, Any]) -> bool:
        return STUDIES[settings["study"]].result._maximises(settings)

    @classmethod
    def _side_tables(cls, keywords: Mapping[str, Any]) -> list[str]:
        return ["links", "tests", "runs", "curves"]

    def _workbook(self) -> bytes:
        """Its figures are those of many networks, and none is live."""
        from roadwright.report.sheets import Sheet, write_sheets  # slow to import

        names = ("methods", "tests", "runs", "curves")
        return write_sheets({name: Sheet(self._tables[name]) for name in names})

    def _view(self) -> View:
        criterion, tables = criterion_of(self.settings["study"]), self._tables
        methods, name = tables["methods"], criterion.value_name
        # As text, since the methods' figures differ in their last digits.
        standings = {
            key: list(map(_FORMATS[key], cells))
            for key, cells in methods.items()
            if key in _FORMATS and None not in cells
        }
        excerpts = [Excerpt(f"Methods, by {name}", standings)]
        if tables["tests"]["p"]:
            excerpts.append(Excerpt("Mann-Whitney tests, with Holm's correction", tables["tests"]))
        figures = amounts({"Best of any run": self.objective}) | bound_figures(self)
        shown = view_of(
            self,
            self._verdict(name),
            figures | amounts({"Total time": self.total_time}),
            excerpts=excerpts,
            details=[*excerpts, Excerpt("Runs", tables["runs"])],
            effort=criterion.effort,
        )
        values = dict(zip(methods["method"], methods["values"], strict=True))
        labels = (
            "seconds" if limited_by_time(self.settings) else "evaluations",
            criterion.curve_name,
        )
        runs = Runs(values, name, tables["curves"], labels, self.bound)
        return replace(shown, runs=runs, tables={"methods": methods, **tables})

    def _verdict(self, value_name: str) -> str:
        """Which method leads, and which differences hold."""
        methods, tests = self._tables["methods"], self._tables["tests"]
        mean = (max if self._maximises(self.settings) else min)(methods["mean"])
        leader = methods["method"][methods["mean"].index(mean)]
        runs = count(max(map(len, methods["values"])), "run")
        lead = f"Over {runs}, {leader} has the best mean {value_name}, {figure(mean)}."
        beaten: dict[str, list[str]] = defaultdict(list)
        for test in records(tests):
            beaten[test["ahead"]] += [test["behind"]] if test["holds"] else []
        wins = [f"{name} beats {some(others)}" for name, others in beaten.items() if others]
        if not tests["holds"]:
            return lead
        if not wins:
            return f"{lead} No difference between two methods holds at the 5% level."
        others = "" if all(tests["holds"]) else " The other differences could be chance."
        return f"{lead} These differences hold at the 5% level: {'; '.join(wins)}.{others}"


def limited_by_time(settings: Mapping[str, Any]) -> bool:
    return settings["evaluations"] is None and settings["time_limit"] is not None

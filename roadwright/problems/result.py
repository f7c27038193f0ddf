"""What every problem's result has. Each problem adds its own keys, and its view, in a subclass."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, cast, dataclass_transform

import numpy as np

from roadwright.assignment.path_based.paths import Paths
from roadwright.errors import InputError
from roadwright.network import Network
from roadwright.network.tables import stored_tables
from roadwright.problems import saving
from roadwright.problems.view import view
from roadwright.report.targets import SUFFIXES
from roadwright.report.text import as_text
from roadwright.report.view import BLUE, ORANGE, Columns, View

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Status = Literal["optimal", "converged", "limit", "interrupted"]
NO_ANSWER = (
    "There is no answer yet: the time was up before the first one had been scored. Give a longer "
    "--time-limit."
)


class Frame(cached_property["pd.DataFrame | None"]):
    """The result's table of this attribute's name as a DataFrame, or None if it has none."""

    def __init__(self) -> None:
        super().__init__(lambda result: _frame(result._tables.get(self.attrname)))


@dataclass_transform(eq_default=False, kw_only_default=True, frozen_default=True)
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The answer to any problem. Each key of its JSON is an attribute, and each table a DataFrame.

    Attributes:
        status: `optimal`, `converged`, `limit` or `interrupted`.
        objective: The answer's value.
        bound: A proven limit on the best possible value.
        total_time: The sum of vehicles × time, or None where there is no answer yet.
        total_distance: The sum of vehicles × length, where the links have lengths.
        classes: Where there are classes, a table with the trips and totals of each.
        scenarios: The same for the scenarios. `scenario_links` has the links in each.
        model_objective: Where one model was solved, its own objective at the solver's point.
        scored_objective: For a model that was changed, the problem's usual objective.
        root_bound: The optimum of a MILP's linear relaxation, in the terms of `model_objective`.
        nodes: How many the branch and bound explored.
        settings: The version, and the keywords that repeat the run.
        warnings: What was assumed, left out or not reached.
        sweep: A result for each value, where a list of values was given.
    """

    study: ClassVar[str]
    format_version: ClassVar[int] = saving.FORMAT_VERSION
    _formats: ClassVar[tuple[str, ...]] = (*SUFFIXES, "")  # the empty one is a folder's
    _higher_is_better: ClassVar[bool] = False
    _has_design: ClassVar[bool] = True
    _nullable: ClassVar[tuple[str, ...]] = ()  # own keys that the JSON has even where they are None

    network: Network
    status: Status
    objective: float | None
    bound: float | None
    seconds: float
    evaluations: int
    total_time: float | None
    total_distance: float | None = None
    relative_gap: float | None = None
    model_size: Mapping[str, int] | None = None
    model_objective: float | None = None
    scored_objective: float | None = None
    root_bound: float | None = None
    nodes: int | None = None
    settings: Mapping[str, Any]
    warnings: tuple[str, ...]
    sweep: tuple["Result", ...] = ()
    _tables: Mapping[str, Columns] = field(default_factory=dict)
    _paths: Paths | None = None  # for a warm start
    classes = Frame()
    scenarios = Frame()
    scenario_links = Frame()

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False, kw_only=True)(cls)

    @property
    def gap(self) -> float | None:
        """The distance between `objective` and `bound`, over the larger of the two."""
        return proven_gap(self.objective, self.bound)

    @property
    def units(self) -> dict[str, str | None]:
        """Of `time` and `length`, each None where nothing has stated it."""
        return asdict(self.network.units)

    @cached_property
    def input(self) -> dict[str, "pd.DataFrame"]:
        """The network, as the tables `links`, `demand` and `nodes`."""
        return {name: _frame(table) for name, table in stored_tables(self.network).items()}

    @cached_property
    def links(self) -> "pd.DataFrame":
        """One row a link, in input order."""
        return cast("pd.DataFrame", _frame(self._tables["links"]))

    @property
    def empty(self) -> dict[str, list[str]]:
        """The columns of each table that has no rows."""
        return {name: list(each) for name, each in self._tables.items() if not any(each.values())}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result, whole or not at all, in the format that the suffix names.

        That is `.tex` for `compare`, or
        `.html`, `.json`, `.csv`, `.xlsx`, `.geojson`, `.gpkg`, `.tntp`, `.png`, `.svg` or `.pdf`.
        `assign` also writes its skims as `.omx`.
        With no suffix, the `designed` network is written as a CSV folder.
        """
        saving.save(self, [Path(path)])

    def plot(self) -> "Figure":
        """The page's maps and charts as a Matplotlib figure."""
        from roadwright.report.drawing.figure import as_figure  # Matplotlib is slow to import

        return as_figure(view(self))

    def designed(self) -> Network:
        """The network with the plan carried out, for any command.

        What is added or built stays. Lanes that are taken away as a test do not.
        """
        return self.network if self.total_time is None else self._designed()

    def pick(self, number: int | None = None) -> Network:
        """A layout of the `front` as a network for any command. By default, the one `shown`."""
        raise InputError(f"There is no layout {number!r} to pick. Only layout has a front.")

    def to_json(self) -> str:
        """What `--json` prints."""
        return saving.as_json(self)

    def __repr__(self) -> str:
        return "\n".join([as_text(view(self)), *(f"Note: {note}" for note in self.warnings)])

    def _repr_html_(self) -> str:
        from roadwright.report.page import as_notebook_cell  # Jinja is slow to import

        return as_notebook_cell(view(self))

    # A subclass gives its view, and overrides the rest where it differs.

    def _view(self) -> View:
        """Of a result that has an answer. `view_of` adds what all views have."""
        raise NotImplementedError

    @classmethod
    def _maximises(cls, settings: Mapping[str, Any]) -> bool:
        return cls._higher_is_better

    @property
    def _bound_is_upper(self) -> bool:
        sense = self.settings.get("sense")  # of a model that was changed
        return self._maximises(self.settings) if sense is None else bool(sense == "maximize")

    @classmethod
    def _side_tables(cls, keywords: Mapping[str, Any]) -> list[str]:
        """The tables that a run with these keywords may write beside a CSV file."""
        return [name for name, value in vars(cls).items() if isinstance(value, Frame)]

    def _sweep_row(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("objective", "total_time", "investment")}

    def _sweep_points(self) -> dict[str, tuple[Any, str]]:
        """This result's value on each line of a sweep's chart, with the line's colour."""
        return {"objective": (self.objective, ORANGE), "bound": (self.bound, BLUE)}

    def _designed(self) -> Network:
        return self.network

    def _driven(self) -> Network:
        """The network of the link table, row for row, at the capacities in effect."""
        if "prices" in self.settings:  # in the flow LP, a link with no lanes has its last block
            return self.network
        return self.network._at_capacity(np.array(self._tables["links"]["capacity"]))

    @property
    def _multiplier(self) -> float:
        """On the trips that the links carry."""
        return 1.0

    def _skims(self, path: Path) -> bytes:
        raise NotImplementedError

    def _workbook(self) -> bytes:
        from roadwright.report.workbook import as_workbook  # XlsxWriter is slow to import

        return as_workbook(view(self), self._driven())


# Users may read these on any result, and find None where its problem has no such key.
for _key in (
    *("investment", "total_time_before", "objective_before", "equilibrium_time", "ceiling"),
    *("reliability", "reliability_before", "plain_mean_reliability", "expansion_ratio"),
    *("plain_mean_reliability_before", "bottleneck", "fits_again", "feasible", "shown", "today"),
    *("tolerance", "pairs", "paths", "design", "grades", "history", "front", "streets"),
    *("methods", "runs", "tests", "curves", "skims", "counts"),
):
    setattr(Result, _key, None)


def relative_distance(objective: float, bound: float) -> float:
    larger = max(abs(objective), abs(bound))
    return abs(objective - bound) / larger if larger else 0.0


def proven_gap(value: float | None, bound: float | None) -> float | None:
    return None if bound is None or value is None else relative_distance(value, bound)


def as_driven(result: Result) -> Network:
    if result.total_time is None:
        raise InputError(NO_ANSWER)
    return result._driven()


def _frame(columns: Columns | None) -> Any:
    import pandas as pd  # slow to import

    return None if columns is None else pd.DataFrame(dict(columns))

"""What a study returns: figures and tables, with no way of showing them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from roadwright.assignment.path_based.paths import Paths
from roadwright.network.model import Network
from roadwright.network.tables import stored_tables

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "converged", "limit", "interrupted"]

# A table, column by column. Plain lists keep pandas, and its import time, off the command line.
Columns = Mapping[str, list[Any]]


def relative_distance(objective: float, bound: float) -> float:
    larger = max(abs(objective), abs(bound))
    return abs(objective - bound) / larger if larger else 0.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Answer:
    """The data of a `roadwright.Result`. A figure that the study does not have is None."""

    study: str
    network: Network
    status: Status
    objective: float | None  # None for `layout`, and where there is no answer yet
    bound: float | None
    seconds: float
    evaluations: int
    total_time: float | None
    equilibrium_time: float | None = None  # of the loss found, with drivers at equilibrium
    relative_gap: float | None = None
    ceiling: float | None = None
    objective_before: float | None = None
    model_size: Mapping[str, int] | None = None
    investment: float | None = None
    total_time_before: float | None = None
    reliability: float | None = None  # the mean over pairs, weighted by demand
    reliability_before: float | None = None
    plain_mean_reliability: float | None = None  # the same with no weights
    plain_mean_reliability_before: float | None = None
    expansion_ratio: float | None = None
    bottleneck: str | None = None
    fits_again: list[list[float]] | None = None  # ranges of multipliers past the first overload
    feasible: int | None = None
    shown: int | None = None  # the layout of the front that the links and streets describe
    today: Mapping[str, float] | None = None  # the objectives of today's layout
    tolerance: Mapping[str, float] | None = None  # of dominance, in each objective
    settings: Mapping[str, Any]
    warnings: tuple[str, ...]
    sweep: tuple["Answer", ...] = ()
    _tables: Mapping[str, Columns] = field(default_factory=dict)
    _paths: Paths | None = None

    @property
    def gap(self) -> float | None:
        """The distance between `objective` and `bound`, over the larger of the two.

        For `fortify`, whose objective proves nothing, it is the `ceiling` that counts.
        """
        value = self.ceiling if self.study == "fortify" else self.objective
        return None if self.bound is None or value is None else relative_distance(value, self.bound)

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
        return _frame(self._tables["links"])

    @cached_property
    def pairs(self) -> "pd.DataFrame | None":
        """The time between each pair, if `assign` was asked for `pairs`, or its reliability."""
        return self._optional("pairs")

    @cached_property
    def paths(self) -> "pd.DataFrame | None":
        """The used paths, if `assign` was asked for `paths`, or their reliability."""
        return self._optional("paths")

    @cached_property
    def design(self) -> "pd.DataFrame | None":
        """The links to which `fortify` adds lanes, in the form of a scenario."""
        return self._optional("design")

    @cached_property
    def grades(self) -> "pd.DataFrame | None":
        """How many links are in each grade of reliability, with the plan and before."""
        return self._optional("grades")

    @cached_property
    def history(self) -> "pd.DataFrame | None":
        """The course of the objective and the bounds, in `expand` and `fortify`."""
        return self._optional("history")

    @cached_property
    def front(self) -> "pd.DataFrame | None":
        """The layouts that `layout` found, by falling reserve."""
        return self._optional("front")

    @cached_property
    def streets(self) -> "pd.DataFrame | None":
        """The lanes of each street, in the layout that is `shown` and today."""
        return self._optional("streets")

    @cached_property
    def methods(self) -> "pd.DataFrame | None":
        """The table of `compare`."""
        return self._optional("methods")

    @cached_property
    def runs(self) -> "pd.DataFrame | None":
        """Each run of `compare`."""
        return self._optional("runs")

    @cached_property
    def tests(self) -> "pd.DataFrame | None":
        """The rank tests of `compare`."""
        return self._optional("tests")

    @cached_property
    def curves(self) -> "pd.DataFrame | None":
        """The convergence curves of `compare`."""
        return self._optional("curves")

    def _optional(self, table: str) -> "pd.DataFrame | None":
        return _frame(self._tables[table]) if table in self._tables else None


def _frame(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(dict(columns))

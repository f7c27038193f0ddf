"""What is shown of a result, as plain data. Every format is drawn from this alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from roadwright.network import Flags, Floats, Links, Network

# A table, column by column. Plain lists keep pandas, and its import time, off the command line.
Columns = Mapping[str, list[Any]]
RED, ORANGE, BLUE, SLATE, GREY = "#c22f2f", "#ea7d2b", "#1c5aa6", "#566173", "#c3c9d1"


class Excerpt(NamedTuple):
    caption: str
    columns: Columns
    links: Sequence[Sequence[int]] | None = (
        None  # each row's place on the map, if not by its id or ends
    )


class Scale(NamedTuple):
    """Colours for classes of a value, in order of lightness so that they need no colour vision."""

    limits: tuple[float, ...]  # each class takes the values up to its limit
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    lowest_on_top: bool = False


class Layer(NamedTuple):
    """One map, with an entry for each link."""

    title: str
    key: str
    scale: Scale
    value: Floats
    width: Floats
    drawn: Flags


class Maps(NamedTuple):
    links: Links
    layers: Sequence[Layer]
    tips: Columns  # the figures to show for the link under the pointer


class Line(NamedTuple):
    name: str
    colour: str
    points: Sequence[tuple[float, Any]]  # one whose second value is None is left out


class Chart(NamedTuple):
    title: str
    x_label: str
    lines: Sequence[Line]
    dotted: bool = True
    joined: bool = True
    scatter: bool = False  # whether the last line is points alone, with the others to guide the eye
    counted: bool = False  # whether x is a whole number
    of_method: bool = False  # whether it shows how the answer was found, and not the answer

    @property
    def drawn(self) -> list[Line]:
        lines = (
            line._replace(points=[point for point in line.points if point[1] is not None])
            for line in self.lines
        )
        return [line for line in lines if line.points]


class Front(NamedTuple):
    """The designs of a Pareto front and then today's, from which a reader picks one to draw."""

    charts: Sequence[Chart]  # each with two lines: the front, and today
    labels: Sequence[str]
    lanes: Sequence[list[int]]  # of each link of the maps
    shown: int


class Runs(NamedTuple):
    """Several methods' runs, for convergence curves and box plots."""

    values: Mapping[str, list[float]]  # the final ones, by method
    value_label: str
    curves: Columns  # method, at, low, median and high
    curve_labels: tuple[str, str]
    bound: float | None


@dataclass(frozen=True, kw_only=True)
class View:
    command: str
    network: Network
    settings: Mapping[str, Any]
    warnings: Sequence[str]
    headline: str
    figures: Mapping[str, str]  # by label
    excerpts: Sequence[Excerpt]  # the rows that matter most, for a terminal or a notebook
    details: Sequence[Excerpt]  # the page's tables
    tables: Mapping[str, Columns]  # whole and at full precision, the main one first
    charts: Sequence[Chart]
    maps: Maps | None
    decision: Mapping[str, str] = field(
        default_factory=dict
    )  # the few figures that lead, with units
    plan: Excerpt | None = None  # what to build, protect or watch
    command_line: str | None = None  # that repeats the run
    front: Front | None = None
    runs: Runs | None = None

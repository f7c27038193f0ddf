"""The page's maps and charts as one Matplotlib figure, for papers."""

import io
import math
import textwrap
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from roadwright.report.drawing.maps import Atlas, Map, draw
from roadwright.report.drawing.runs import draw_runs
from roadwright.report.view import Chart, View
from roadwright.wording import printable

_PANEL = 4.6  # inches
_MOST_WITH_ARROWS = 120  # links
# Users' text stays text, with no $ read as mathematics; and fonts are ones that publishers accept.
_STYLE: Any = {"text.parse_math": False, "text.usetex": False, "font.size": 9, "pdf.fonttype": 42}


def as_figure(view: View, *, titled: bool = True) -> Figure:
    with matplotlib.rc_context(_STYLE):
        figure = Figure((2.4 * _PANEL, _PANEL), layout="constrained")
        if view.runs is not None:
            draw_runs(figure, view.runs)
        elif view.maps is not None:
            charts = [*(view.front.charts if view.front else ()), *view.charts]
            _draw_panels(figure, draw(view.network, view.maps), charts)
        if titled:
            title = printable(f"{view.network.name}: {view.headline}")
            figure.suptitle(textwrap.fill(title, int(12 * figure.get_figwidth())), fontsize=10)
    return figure


def _draw_panels(figure: Figure, atlas: Atlas, plots: list[Chart]) -> None:
    panels = len(atlas.maps) + len(plots)
    across = 2 if panels == 4 else min(panels, 3)
    down, tall = math.ceil(panels / across), max(atlas.height / atlas.width, 0.65)
    figure.set_size_inches(_PANEL * across, (_PANEL * tall + 0.9) * down + 0.5)
    axes = [figure.add_subplot(down, across, k + 1) for k in range(panels)]
    for panel, each in zip(axes, atlas.maps, strict=False):
        _map(panel, atlas, each)
    for panel, plot in zip(axes[len(atlas.maps) :], plots, strict=True):
        _chart(panel, plot)


def as_image(view: View, kind: str, *, titled: bool = True) -> bytes:
    """`kind` is png, svg or pdf."""
    image = io.BytesIO()
    # A letter that the font lacks is drawn as a box, which says as much as the warning would.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        as_figure(view, titled=titled).savefig(image, format=kind, dpi=200)
    return image.getvalue()


def _map(axes: Any, atlas: Atlas, picture: Map) -> None:
    strokes, points_per_unit = picture.strokes, 72 * _PANEL / atlas.width
    lines = np.array([np.add(stroke.arc.points, stroke.shift) for stroke in strokes]).reshape(
        -1, 2, 2
    )
    widths, colours = [points_per_unit * s.width for s in strokes], [s.colour for s in strokes]
    axes.add_collection(LineCollection(list(lines), linewidths=widths, colors=colours))
    if len(strokes) <= _MOST_WITH_ARROWS:
        along = lines[:, 1] - lines[:, 0]
        way = 7 * along / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        heads = {
            "headwidth": 5,
            "headlength": 6,
            "headaxislength": 6,
            "minshaft": 0.1,
            "width": 1.2,
        }
        axes.quiver(
            *(lines[:, 0] + 0.58 * along).T,
            *way.T,
            angles="xy",
            units="xy",
            scale_units="xy",
            scale=1,
            pivot="mid",
            zorder=3,
            **heads,
        )
    box = {
        "boxstyle": "round,pad=0.25",
        "facecolor": "white",
        "edgecolor": "#566173",
        "linewidth": 0.5,
    }
    size = 7 if len(atlas.nodes) < 30 else 4.5
    for name, (x, y) in atlas.nodes:
        axes.text(
            x, y, printable(name[:24]), ha="center", va="center", size=size, bbox=box, zorder=4
        )
    axes.set(xlim=(0, atlas.width), ylim=(atlas.height, 0), aspect="equal", title=picture.title)
    axes.set_axis_off()
    keys = [Line2D([], [], color=colour, linewidth=4) for colour in picture.scale.colours]
    axes.legend(
        keys,
        picture.scale.labels,
        title=textwrap.fill(picture.key, 70),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=5,
        frameon=False,
        fontsize=7,
        title_fontsize=7,
        handlelength=1,
        columnspacing=1,
    )


def _chart(axes: Any, chart: Chart) -> None:
    for place, (name, colour, points) in enumerate(chart.drawn, start=1):
        is_last = place == len(chart.drawn)
        dotted, joined = (is_last, not is_last) if chart.scatter else (chart.dotted, chart.joined)
        marker, style = "s" if name == "today" else "o" * dotted, "-" * joined
        axes.plot(
            *zip(*points, strict=True), marker + style, color=colour, label=name, markersize=4
        )
    axes.set(title=chart.title, xlabel=chart.x_label)
    axes.ticklabel_format(useOffset=False)
    axes.grid(color="#dfe3e9")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)

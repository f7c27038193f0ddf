"""The page's picture of a front: its points against today's, and a map to draw any of them."""

from typing import Any, NamedTuple

import numpy as np

from roadwright.network.streets import find_streets
from roadwright.network.tables import records
from roadwright.problems.result import Answer
from roadwright.report.drawing.charts import Chart, chart
from roadwright.report.drawing.maps import frame, node_labels
from roadwright.wording import figure


class Arc(NamedTuple):
    path: str
    right: list[float]  # the unit vector to the driver's right
    ends: str


class FrontView(NamedTuple):
    charts: list[Chart]  # each with two lines: the front, and today
    width: float
    height: float
    nodes: list[tuple[str, list[float]]]
    arcs: list[Arc]
    layouts: list[dict[str, Any]]  # the front's and then today's: a label, and each arc's lanes


def view_front(answer: Answer) -> FrontView:
    network, front, today = answer.network, answer._tables["front"], answer.today or {}
    streets, _ = find_streets(network)
    points, width, height = frame(network)
    arcs = []
    for tail, head in zip(streets.arcs.tail, streets.arcs.head, strict=True):
        start, end = points[tail], points[head]
        dx, dy = (end - start) / (np.hypot(*(end - start)) or 1)
        corners = (start, start + 0.6 * (end - start), end)  # the middle one takes the arrow
        path = "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
        ends = f"{network.nodes.id[tail]} to {network.nodes.id[head]}"
        arcs.append(Arc(path, [round(-dy, 3), round(dx, 3)], ends))

    def layout(name: str, figures: dict[str, Any]) -> dict[str, Any]:
        keys = ("reserve", "delay_ratio", "imbalance", "investment")
        text = ", ".join(f"{key.replace('_', ' ')} {figure(figures[key], 4)}" for key in keys)
        return {"label": f"{name}: {text}", "lanes": np.ravel(figures["lanes"]).tolist()}

    layouts = [layout(f"Layout {row['layout']}", row) for row in records(front)]
    layouts.append(layout("Today", {**today, "investment": 0, "lanes": streets.today}))
    return FrontView(
        front_charts(answer), width, height, node_labels(network, points), arcs, layouts
    )


def front_charts(answer: Answer) -> list[Chart]:
    front, today = answer._tables["front"], answer.today or {}
    return [
        chart(
            f"{title} (lower is better)",
            "reserve multiplier (higher is better)",
            {
                "front": list(zip(front["reserve"], front[key], strict=True)),
                "today": [(today["reserve"], today[key])],
            },
        )._replace(joined=False)
        for key, title in (("delay_ratio", "Delay ratio"), ("imbalance", "Imbalance"))
    ]

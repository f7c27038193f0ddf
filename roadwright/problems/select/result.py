"""What an answer says of a choice of projects."""

from typing import Any

import numpy as np

from roadwright.assignment.engine import Traffic
from roadwright.network.arrays import Flags, dot
from roadwright.network.model import Network
from roadwright.network.projects import Projects
from roadwright.network.vdf import time_vdf
from roadwright.problems.result import Columns
from roadwright.problems.tables import link_table


def choice_figures(
    network: Network, projects: Projects, choice: Flags, traffic: Traffic, today: Traffic
) -> tuple[dict[str, Any], Columns]:
    """The answer's fields, and its table of links."""
    links, vdf, built = network.links, time_vdf(network.links), projects.by_link(choice)
    time = vdf.value(traffic.flow)
    figures = {
        "study": "select",
        **dict.fromkeys(("objective", "total_time"), dot(traffic.flow, time)),
        "relative_gap": traffic.relative_gap,
        "investment": projects.investment(choice),
        "total_time_before": dot(today.flow, vdf.value(today.flow)),
    }
    return figures, {
        **link_table(network, traffic.flow, time, links.capacity, flow_before=today.flow),
        "candidate": (~links.open).tolist(),
        "built": built.tolist(),
        "investment": np.where(built, links.build_cost, 0.0).tolist(),
    }

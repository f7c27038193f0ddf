"""Calls the kernels between two rounds on a toy, so that they compile apart from the searches."""

import numpy as np

from roadwright.assignment.detours.balancing import balance
from roadwright.assignment.loading import load_at
from roadwright.assignment.path_based.detours import find_detours, share_out
from roadwright.assignment.path_based.paths import Paths
from roadwright.network import Vdf
from roadwright.network.vdf import tabulated


def warm_up_detours() -> None:
    """Two parallel links, and a target that no sweep meets, so that Newton's step is taken."""
    one, flow = np.ones(2), np.array([1.0, 0.0])
    vdf = Vdf(np.zeros(2, np.int64), one, one, one, one, 0 * one, tabulated.stacked([]), True)
    paths = Paths(
        np.array([0, 2], np.int64),
        np.arange(3, dtype=np.int64),
        np.arange(2, dtype=np.uint32),
        flow,
    )
    load = load_at(vdf, flow)
    detours, choices = find_detours(paths, load.cost)
    share_out(detours, choices, balance(detours, vdf, load, -1.0), flow)

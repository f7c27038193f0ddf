"""A Newton step over all pairs at once.

Sweeps move one pair at a time. They crawl where pairs must trade places on a steep link, since
each is pushed back as soon as it moves alone. This step makes such trades in one go.
"""

import numpy as np

from roadwright.assignment.loading import Load, line_search, load_at
from roadwright.assignment.path_based.detours import find_detours
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.path_based.quadratic import minimise
from roadwright.network import Vdf

_TOLERANCE = 1e-4
_ITERATIONS = 60


def newton_step(choices: Paths, vdf: Vdf, load: Load) -> tuple[Paths, Load]:
    detours = find_detours(choices, len(load.flow))
    detours = detours.only(choices.flow[detours.target] > 0)  # sweeps bring empty paths into use
    amounts, direction = minimise(
        detours, load.slope, -load.cost, choices.flow, _TOLERANCE, _ITERATIONS
    )
    step = line_search(vdf, load.flow, direction)
    flow = choices.flow - step * np.bincount(detours.source, amounts, len(choices.flow))
    flow[detours.target] += step * amounts
    moved = np.maximum(load.flow + step * direction, 0.0)
    return choices._replace(flow=np.maximum(flow, 0.0)), load_at(vdf, moved)

"""From a design and its worst loss to the figures and tables of a result."""

from typing import Any

import numpy as np

from roadwright.network import dot
from roadwright.problems.claims import ROUNDING
from roadwright.problems.stress.problem import Attacker, Loss
from roadwright.problems.stress.tables import under_worst_loss


def design_figures(chosen: Attacker, today: Loss) -> tuple[dict[str, Any], list[str]]:
    """`today` is the worst that is known for today's network. Also returns any warnings."""
    figures, warnings = under_worst_loss(chosen, today.flows, lanes_added=chosen.added)
    links = figures["_tables"]["links"]
    if today.cost >= chosen.worst.cost * (1 - ROUNDING):
        figures["objective_before"] = today.cost
        figures["benefit"] = max(today.cost - chosen.worst.cost, 0.0)
    else:
        warnings.append("The time was up before today's network was scored against that loss.")
    widened, names = np.flatnonzero(chosen.added), ("id", "from", "to", "lanes_added")
    design = {name: [links[name][row] for row in widened] for name in names}
    figures["investment"] = dot(chosen.interdiction.lanes.cost, chosen.added)
    return figures | {"_tables": {**figures["_tables"], "design": design}}, warnings

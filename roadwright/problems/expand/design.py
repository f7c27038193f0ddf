"""A capacity design problem as plain data, which the searches and the proofs share."""

import math
from dataclasses import dataclass
from functools import cached_property

from roadwright.network.model import Network
from roadwright.network.vdf import Vdf, time_vdf
from roadwright.problems.expand.expansion import Expansion


@dataclass(frozen=True, eq=False)
class Design:
    """What can be widened, the weight of its cost in the objective, and the most to spend."""

    network: Network
    expansion: Expansion
    cost_weight: float
    budget: float = math.inf

    @cached_property
    def time(self) -> Vdf:
        return time_vdf(self.network.links)

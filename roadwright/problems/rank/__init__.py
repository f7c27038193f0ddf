"""Critical roads: the effect of closing each in turn, at user equilibrium."""

from pathlib import Path
from typing import TYPE_CHECKING

from roadwright.problems.closures import CLOSURE_FLAGS
from roadwright.problems.declaration import Flag, Problem

if TYPE_CHECKING:
    from roadwright.network.model import Network


def _roads(network: "Network") -> object:
    from roadwright.network.roads import find_roads

    return find_roads(network)


PROBLEM = Problem(
    name="rank",
    package=__name__,
    question="Which road can we least afford to lose? (criticality)",
    flags=(
        Flag("--capacity-left X", "The share of its capacity that a road keeps.", 0.0),
        Flag("--roads FILE", "Rank only the roads in this table.", kind=Path),
        *CLOSURE_FLAGS,
    ),
    needs=_roads,
    takes_solver=False,
)

"""Network interdiction: the attacker-defender model, in lanes lost."""

from typing import TYPE_CHECKING

from roadwright.errors import InputError
from roadwright.problems.declaration import BLOCK_PRICES, BLOCKS, REQUIRED, Flag, Problem

if TYPE_CHECKING:
    from roadwright.network.model import Network

LOSS = Flag("--loss Q", "The most lanes lost, in all. A list such as 5,10 gives a sweep.", REQUIRED)
MODEL_FLAGS = (
    Flag("--formulation NAME", "For --method exact: hull, or the weaker big-m.", "hull"),
    BLOCK_PRICES,
    BLOCKS,
    Flag("--gap X", "The gap to prove.", 0.01),
)


def fits_the_flow_lp(network: "Network") -> None:
    from roadwright.network.blocks import MOST_FLOW_VARIABLES
    from roadwright.problems.stress.scope import interdicted

    interdicted(network)
    if (size := network._flow_variables()) > MOST_FLOW_VARIABLES:
        raise InputError(
            f"links × destinations is {size:,}, and the limit is {MOST_FLOW_VARIABLES:,}."
        )


PROBLEM = Problem(
    name="stress",
    package=__name__,
    question="Which loss of lanes hurts most? (interdiction)",
    flags=(LOSS, Flag("--method NAME", "exact, swap, vc or congestion.", "exact"), *MODEL_FLAGS),
    needs=fits_the_flow_lp,
    formulations={"stress": "InterdictionMilp"},
    compared=("exact", "swap", "vc", "congestion"),
)

"""Network interdiction: the attacker-defender model, in lanes lost or roads closed."""

from typing import TYPE_CHECKING

from roadwright.errors import InputError
from roadwright.problems.closures import CLOSURE_FLAGS
from roadwright.problems.declaration import BLOCK_PRICES, BLOCKS, Flag, Problem

if TYPE_CHECKING:
    from roadwright.network.model import Network

LOSS_FLAGS = (
    Flag("--loss Q", "The most lanes lost, in all. A list such as 5,10 gives a sweep."),
    Flag("--closures K", "In place of --loss, the most roads that are closed. Or a list."),
    Flag(
        "--model NAME", "blocks (the flow LP; default for --loss) or ue (default for --closures)."
    ),
)
CLOSURE_METHODS = {"closures": ("exact", "search", "greedy")}
MODEL_FLAGS = (
    Flag("--formulation NAME", "For --method exact: hull, or the weaker big-m.", "hull"),
    BLOCK_PRICES,
    BLOCKS,
    Flag("--gap X", "The gap to prove.", 0.01),
    *CLOSURE_FLAGS,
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
    question="Which loss of lanes or roads hurts most? (interdiction)",
    flags=(
        *LOSS_FLAGS,
        Flag(
            "--method NAME",
            "exact, swap, vc or congestion; for --closures exact, enumerate, search or greedy.",
            "exact",
        ),
        *MODEL_FLAGS,
    ),
    needs=fits_the_flow_lp,
    formulations={"stress": "InterdictionMilp", "closures": "ClosureMilp"},
    compared=("exact", "swap", "vc", "congestion"),
    compared_with=CLOSURE_METHODS,
)

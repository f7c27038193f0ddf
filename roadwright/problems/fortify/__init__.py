"""Fortification: the trilevel defender-attacker-defender model, in lanes added."""

from roadwright.problems.declaration import REQUIRED, Flag, Problem
from roadwright.problems.stress import CLOSURE_METHODS, LOSS_FLAGS, MODEL_FLAGS, fits_the_flow_lp

PROBLEM = Problem(
    name="fortify",
    package=__name__,
    question="Which added lanes or protected roads best withstand the worst loss? (fortification)",
    flags=(
        *LOSS_FLAGS,
        Flag(
            "--budget AMOUNT",
            "The most to spend on lanes, or on protection. A list gives a sweep.",
            REQUIRED,
        ),
        Flag(
            "--method NAME", "exact, benders or greedy; for --closures, those of stress.", "exact"
        ),
        *MODEL_FLAGS,
    ),
    needs=fits_the_flow_lp,
    formulations={"fortify": "Fortification"},
    compared=("exact", "benders", "greedy"),
    compared_with=CLOSURE_METHODS,
    criterion="WorstLoss",
)

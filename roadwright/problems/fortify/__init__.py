"""Fortification: the trilevel defender-attacker-defender model, in lanes added."""

from roadwright.problems.declaration import REQUIRED, Flag, Problem
from roadwright.problems.stress import LOSS, MODEL_FLAGS, fits_the_flow_lp

PROBLEM = Problem(
    name="fortify",
    package=__name__,
    question="Which added lanes best withstand the worst loss? (fortification)",
    flags=(
        LOSS,
        Flag("--budget AMOUNT", "The most to spend on lanes. A list gives a sweep.", REQUIRED),
        Flag("--method NAME", "exact, benders or greedy.", "exact"),
        *MODEL_FLAGS,
    ),
    needs=fits_the_flow_lp,
    formulations={"fortify": "Fortification"},
    compared=("exact", "benders", "greedy"),
    criterion="WorstLoss",
)

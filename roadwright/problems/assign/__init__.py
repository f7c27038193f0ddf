"""Traffic assignment: user equilibrium, system optimum, logit choice and the flow LP."""

from roadwright.problems.declaration import (
    BLOCK_PRICES,
    BLOCKS,
    ENGINE,
    THETA,
    Flag,
    Problem,
    choice,
    switch,
)

SCENARIO = Flag("--scenario", list[str], None, "FILE", "Lanes lost and added. May be repeated.")

PROBLEM = Problem(
    name="assign",
    package=__name__,
    question="How does traffic load the network?",
    flags=(
        choice(
            "--model",
            "ue",
            "ue (user equilibrium), so (system optimum), sue (logit route choice) or blocks (the "
            "flow LP).",
        ),
        THETA,
        SCENARIO,
        BLOCK_PRICES,
        BLOCKS,
        choice("--formulation", "destination", "For --model blocks: destination or pair."),
        Flag("--gap", float, 1e-8, "X", "The relative gap to reach; for sue, the flow residual."),
        switch("--pairs", "Also give the time between each pair."),
        switch("--paths", "Also give the used paths."),
        ENGINE,
    ),
    formulations={"blocks": "FlowLp", "ue": "Wardrop", "so": "Wardrop", "sue": "Logit"},
)

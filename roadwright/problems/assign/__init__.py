"""Traffic assignment: user equilibrium, system optimum, logit choice and the flow LP."""

from roadwright.problems.declaration import (
    BLOCK_PRICES,
    BLOCKS,
    ENGINE,
    THETA,
    UNSERVED_COST,
    Flag,
    Problem,
)

SCENARIO = Flag("--scenario FILE", "Lanes lost and added. May be repeated.", kind=list[str])

PROBLEM = Problem(
    name="assign",
    package=__name__,
    question="How does traffic load the network?",
    flags=(
        Flag(
            "--model NAME",
            "ue (user equilibrium), so (system optimum), sue (logit route choice) or blocks (the "
            "flow LP).",
            "ue",
        ),
        THETA,
        Flag("--build LIST", "Projects to build first, by name. May be repeated.", kind=list[str]),
        Flag(
            "--close PLACE",
            "A link's id, A-B for both directions, or A>B for one. May be repeated.",
            kind=list[str],
        ),
        UNSERVED_COST,
        SCENARIO,
        BLOCK_PRICES,
        BLOCKS,
        Flag("--formulation NAME", "For --model blocks: destination or pair.", "destination"),
        Flag("--gap X", "The relative gap to reach; for sue, the flow residual.", 1e-8),
        Flag("--pairs", "Also give the time between each pair.", False),
        Flag("--paths", "Also give the used paths.", False),
        Flag("--skims", "Also give the time and distance between all zones.", False),
        Flag("--select-link ID", "Also give the part of each flow that passes this link."),
        ENGINE,
    ),
    formulations={"blocks": "FlowLp", "ue": "Wardrop", "so": "Wardrop", "sue": "Logit"},
)

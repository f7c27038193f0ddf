"""The discrete network design problem (DNDP): a bilevel program in projects to build."""

from typing import TYPE_CHECKING

from roadwright.problems.declaration import (
    ENGINE,
    PARAMETERS,
    PROJECT_BUDGET,
    UNSERVED_COST,
    Flag,
    Problem,
)

if TYPE_CHECKING:
    from roadwright.network.model import Network


def _candidates(network: "Network") -> object:
    from roadwright.network.projects.choices import find_projects

    return find_projects(network)


PROBLEM = Problem(
    name="select",
    package=__name__,
    question="Which projects to build? (DNDP)",
    flags=(
        Flag("--budget AMOUNT", f"{PROJECT_BUDGET} By default, no limit."),
        Flag(
            "--method NAME",
            "exact; search, for long lists; auto, which chooses between them by size; greedy, ga "
            "or sa; milp (the system-optimal design) or bilevel (one MILP with the drivers in it).",
            "auto",
        ),
        Flag("--objective NAME", "travel-time, or npv (net present value).", "travel-time"),
        Flag(
            "--value-of-time X",
            "Money for a vehicle-hour. Without one, no money is shown.",
            kind=float,
        ),
        Flag("--annual-factor X", "How often in a year the trips are made.", 1.0),
        Flag("--years N", "How many years of savings count.", 20),
        Flag("--discount-rate X", "For each year, as 7% or 0.07.", "7%"),
        Flag("--currency TEXT", "What to write beside money, such as $ or EUR."),
        UNSERVED_COST,
        Flag("--no-appraisal", "Do not work out each project's own benefits.", False),
        Flag("--scheduler ADDRESS", "Score the plans on this Dask cluster."),
        PARAMETERS,
        Flag("--gap X", "The gap to prove.", 1e-6),
        ENGINE,
    ),
    needs=_candidates,
    formulations={"select": "SystemOptimal", "select-ue": "Bilevel"},
    compared=("exact", "greedy", "ga", "sa"),
    in_trials={"no_appraisal": True},
)

"""The discrete network design problem (DNDP): a bilevel program in projects to build."""

from typing import TYPE_CHECKING

from roadwright.problems.declaration import ENGINE, PARAMETERS, PROJECT_BUDGET, Flag, Problem

if TYPE_CHECKING:
    from roadwright.network.model import Network


def _candidates(network: "Network") -> object:
    from roadwright.network.projects import find_projects

    return find_projects(network)


PROBLEM = Problem(
    name="select",
    package=__name__,
    question="Which candidate links to build? (DNDP)",
    flags=(
        Flag("--budget AMOUNT", f"{PROJECT_BUDGET} By default, no limit."),
        Flag(
            "--method NAME",
            "exact, greedy, ga, sa, milp (the system-optimal design) or bilevel (one MILP with the "
            "drivers in it).",
            "exact",
        ),
        PARAMETERS,
        Flag("--gap X", "The gap to prove.", 1e-6),
        ENGINE,
    ),
    needs=_candidates,
    formulations={"select": "SystemOptimal", "select-ue": "Bilevel"},
    compared=("exact", "greedy", "ga", "sa"),
)

"""Street layout: lanes, directions and projects, as a Pareto front in three objectives."""

from typing import TYPE_CHECKING

from roadwright.problems.declaration import ENGINE, PARAMETERS, PROJECT_BUDGET, Flag, Problem

if TYPE_CHECKING:
    from roadwright.network.model import Network


def _streets(network: "Network") -> None:
    from roadwright.network.streets import with_streets

    with_streets(network, symmetric=False)


PROBLEM = Problem(
    name="layout",
    package=__name__,
    question="Which projects, lanes and one-way streets? (Pareto front)",
    flags=(
        Flag("--budget AMOUNT", PROJECT_BUDGET, "0"),
        Flag("--method NAME", "mhga, mesa, mhabc, or exact (score every layout).", "mhga"),
        PARAMETERS,
        Flag("--symmetric", "A two-way street has as many lanes each way.", False),
        Flag("--score FILE", "Score this layout, as for --layout, and no others."),
        ENGINE,
    ),
    needs=_streets,
    formulations={"layout": "Lanes"},
    compared=("mhga", "mesa", "mhabc"),
    criterion="Hypervolume",
)

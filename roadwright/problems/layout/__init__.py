"""Street layout: lanes, directions and projects, as a Pareto front in three objectives."""

from typing import TYPE_CHECKING

from roadwright.problems.declaration import (
    ENGINE,
    PARAMETERS,
    PROJECT_BUDGET,
    Flag,
    Problem,
    choice,
    switch,
)

if TYPE_CHECKING:
    from roadwright.network.model import Network


def _connected_streets(network: "Network") -> None:
    from roadwright.network.streets import check_connected, find_streets

    check_connected(network, find_streets(network)[0])


PROBLEM = Problem(
    name="layout",
    package=__name__,
    question="Which projects, lanes and one-way streets? (Pareto front)",
    flags=(
        Flag("--budget", str, "0", "AMOUNT", PROJECT_BUDGET),
        choice("--method", "mhga", "mhga, mesa, mhabc, or exact (score every layout)."),
        PARAMETERS,
        switch("--symmetric", "A two-way street has as many lanes each way."),
        Flag("--score", str, None, "FILE", "Score this layout, as for --layout, and no others."),
        ENGINE,
    ),
    needs=_connected_streets,
    compared=("mhga", "mesa", "mhabc"),
    criterion="Hypervolume",
)

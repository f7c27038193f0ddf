"""The continuous network design problem (CNDP): a bilevel program in added capacity."""

from typing import TYPE_CHECKING

from roadwright.problems.declaration import ENGINE, PARAMETERS, THETA, Flag, Problem, choice, switch

if TYPE_CHECKING:
    from roadwright.network.model import Network

ROADS_ONLY = switch(
    "--roads-only", "Widen no centroid connector, and count none in a budget in percent."
)


def _candidates(network: "Network") -> object:
    from roadwright.problems.expand.expansion import find_expansion

    return find_expansion(network)


PROBLEM = Problem(
    name="expand",
    package=__name__,
    question="How much capacity to add, and where? (CNDP)",
    flags=(
        Flag(
            "--budget",
            str,
            None,
            "AMOUNT",
            "A hard limit on the investment. 1% is 1% of the cost of doubling every candidate "
            "link. A list such as 1%,2% gives a sweep.",
        ),
        Flag(
            "--cost-weight",
            str,
            None,
            "X",
            "With no budget, minimise total time + X times the investment, or maximise "
            "reliability - X times the expansion ratio. By default 1. A list gives a sweep.",
        ),
        ROADS_ONLY,
        choice(
            "--method",
            "gradient",
            "gradient, exact (branch and bound), hj (Hooke-Jeeves), hs (harmony search), abc (bee "
            "colony), de (differential evolution), sa (annealing), ga (genetic) or iterative.",
        ),
        PARAMETERS,
        choice("--objective", "travel-time", "travel-time or reliability."),
        Flag(
            "--cv",
            float,
            None,
            "X",
            "For reliability: a flow's spread over its mean. By default 0.3.",
        ),
        choice("--model", "ue", "ue (user equilibrium) or sue (logit route choice)."),
        THETA,
        Flag(
            "--starts",
            int,
            None,
            "N",
            "For gradient and exact: local searches. By default 24 or 3.",
        ),
        Flag(
            "--gap", float, 0.01, "X", "The proven gap at which a plan is optimal, and exact stops."
        ),
        ENGINE,
    ),
    needs=_candidates,
    compared=("gradient", "hj", "hs", "abc", "de", "sa", "ga"),
    takes_searches=True,
)

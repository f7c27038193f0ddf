"""The continuous network design problem (CNDP): a bilevel program in added capacity."""

from typing import TYPE_CHECKING

from roadwright.problems.declaration import ENGINE, PARAMETERS, THETA, Flag, Problem

if TYPE_CHECKING:
    from roadwright.network.model import Network

ROADS_ONLY = Flag(
    "--roads-only", "Widen no centroid connector, and count none in a budget in percent.", False
)


def _candidates(network: "Network") -> object:
    from roadwright.network.expansion import find_expansion

    return find_expansion(network)


PROBLEM = Problem(
    name="expand",
    package=__name__,
    question="How much capacity to add, and where? (CNDP)",
    flags=(
        Flag(
            "--budget AMOUNT",
            "A hard limit on the investment. 1% is 1% of the cost of doubling every candidate "
            "link. A list such as 1%,2% gives a sweep.",
        ),
        Flag(
            "--cost-weight X",
            "With no budget, minimise total time + X times the investment, or maximise "
            "reliability - X times the expansion ratio. By default 1. A list gives a sweep.",
        ),
        ROADS_ONLY,
        Flag(
            "--method NAME",
            "gradient, exact (branch and bound), hj (Hooke-Jeeves), hs (harmony search), abc (bee "
            "colony), de (differential evolution), sa (annealing), ga (genetic), iterative, "
            "leader-follower, mpec (one model on Ipopt) or milp (one on HiGHS).",
            "gradient",
        ),
        PARAMETERS,
        Flag("--objective NAME", "travel-time or reliability.", "travel-time"),
        Flag(
            "--cv X", "For reliability: a flow's spread over its mean. By default 0.3.", kind=float
        ),
        Flag("--model NAME", "ue (user equilibrium) or sue (logit route choice).", "ue"),
        THETA,
        Flag("--starts N", "For gradient and exact: local searches. By default 24 or 3.", kind=int),
        Flag("--gap X", "The proven gap at which a plan is optimal, and exact stops.", 0.01),
        ENGINE,
    ),
    needs=_candidates,
    formulations={"expand": "Mpec", "expand-milp": "Milp"},
    compared=("gradient", "hj", "hs", "abc", "de", "sa", "ga"),
    takes_searches=True,
)

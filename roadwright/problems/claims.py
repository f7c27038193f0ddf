"""What an answer may claim: no bound that it contradicts, and nothing where time ran out."""

from dataclasses import replace
from typing import Any

from roadwright.network.doubts import data_warnings
from roadwright.network.model import Network
from roadwright.problems.result import Answer, relative_distance
from roadwright.problems.run import Run
from roadwright.wording import figure

ROUNDING = 1e-6  # how far a solver's tolerances may set a true bound past a score
NO_ANSWER = (
    "There is no answer yet: the time was up before the first one had been scored. Give a longer "
    "--time-limit."
)


def no_answer(study: str, network: Network, settings: dict[str, Any], run: Run) -> Answer:
    return Answer(
        study=study,
        network=network,
        status="interrupted" if run.interrupted else "limit",
        objective=None,
        bound=None,
        seconds=run.seconds,
        evaluations=0,
        total_time=None,
        settings=settings,
        warnings=(*data_warnings(network), NO_ANSWER),
        _tables={"links": {name: [] for name in ("id", "from", "to", "flow", "time", "capacity")}},
    )


def checked(answer: Answer, *, upper: bool = False) -> Answer:
    """A bound on the wrong side of the scored objective is a failure, and is reported as one."""
    bound, value = answer.bound, answer.objective
    if bound is None or value is None or (bound >= value if upper else bound <= value):
        return answer
    if relative_distance(value, bound) <= ROUNDING:
        return replace(answer, bound=value)
    return without_bound(answer, bound, value)


def without_bound(answer: Answer, bound: float, value: float) -> Answer:
    note = (
        f"The proof failed: it gave a bound of {figure(bound, 8)}, which the scored value of "
        f"{figure(value, 8)} contradicts. The answer stands, with no bound. The numbers may span "
        "too many orders of magnitude for the solver."
    )
    return replace(
        answer,
        status="converged" if answer.status == "optimal" else answer.status,
        bound=None,
        ceiling=None,
        warnings=(*answer.warnings, note),
        _tables={name: table for name, table in answer._tables.items() if name != "history"},
    )

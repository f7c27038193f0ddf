"""The searches, on a user's own function."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.parameters import Parameters, as_mapping
from roadwright.heuristics.searches import SEARCHES, OwnSearch, make_search, run_search
from roadwright.heuristics.searches.space import Space
from roadwright.network import Floats, check_choice
from roadwright.problems.result import Status
from roadwright.problems.run import Controls, Run
from roadwright.stop import SolveCounter, Stop


@dataclass(frozen=True, eq=False, kw_only=True)
class Minimum:
    """The best point that a search found. Nothing is proved about it."""

    point: Floats
    objective: float
    status: Status
    evaluations: int
    history: tuple[tuple[int, float], ...]  # the count of evaluations and the value, at each gain


def minimize(
    function: Callable[[Floats], float],
    bounds: Sequence[tuple[float, float]],
    *,
    method: str | OwnSearch = "de",
    parameters: Parameters | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> Minimum:
    """Minimise any function of a vector within a box, with one of `expand`'s searches.

    Args:
        function: Takes an array and returns a number. NaN counts as the worst value.
        bounds: The least and the greatest value of each variable.
        method: `hj`, `hs`, `abc`, `de`, `sa`, `ga`, or a search of your own.
        parameters: The method's parameters by name, such as `{"f": 0.5}`.
        evaluations: How often to call the function, in place of the method's stop rule.
        time_limit: Seconds after which the best point so far is returned.
        seed: One seed gives one result.
    """
    if not callable(method):
        check_choice("method", method, SEARCHES)
    search = make_search(method, as_mapping(parameters))
    controls = Controls.checked(time_limit, evaluations, seed, None)
    lower, upper = _box(bounds)
    best, least = lower, math.inf
    history: list[tuple[int, float]] = []

    def objective(point: Floats) -> float:
        nonlocal best, least
        counter.count()
        value = float(function(point.copy()))
        if value < least:
            best, least = point, value
            history.append((counter.evaluations, value))
        return value

    status: Status = "converged"
    with Run(controls.time_limit, None) as run:
        counter = SolveCounter(lambda: run.stopped, controls.evaluations)
        space = Space(objective, lower, upper, np.random.default_rng(controls.seed))
        try:
            run_search(search, space, endless=evaluations is not None)
        except Stop as stop:
            status = stop.status
    return Minimum(
        point=best,
        objective=least,
        status=status,
        evaluations=counter.evaluations,
        history=tuple(history),
    )


def _box(bounds: object) -> tuple[Floats, Floats]:
    try:
        lower, upper = np.array(bounds, dtype=np.float64, ndmin=2).T
        finite = lower.ndim == 1 and len(lower) and np.isfinite([lower, upper]).all()
        if finite and (lower <= upper).all():
            return lower, upper
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"bounds is {bounds!r}. Give a (least, greatest) pair of finite numbers for each variable."
    )

"""One run of one method, and the plain record of it that a worker sends back and a log keeps."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from roadwright.comparison import STUDIES
from roadwright.errors import InputError
from roadwright.network import Network
from roadwright.problems.criterion import Criterion, Record
from roadwright.problems.result import NO_ANSWER, Result
from roadwright.problems.run import Progress

_LINK_COLUMNS = ("id", "from", "to", "flow", "time", "capacity")


@dataclass(frozen=True, eq=False)
class Trial:
    study: str
    network: Network
    name: str
    method: str | Callable[..., Any]
    seed: int
    keywords: Mapping[str, Any]

    @property
    def solves_whole_problem(self) -> bool:
        """Whether the method is a user's function of a network and a seed, and so no search."""
        if not callable(self.method) or STUDIES[self.study].takes_searches:
            return False
        try:
            inspect.signature(self.method).bind(self.network, self.seed)
        except (TypeError, ValueError) as error:
            return isinstance(error, ValueError)  # it has no signature to read
        return True

    def solve(self, progress: Callable[[Progress], None] | None = None, **changed: Any) -> Result:
        if callable(self.method) and self.solves_whole_problem:
            result = self.method(self.network, self.seed)
            if not isinstance(result, Result) or result.study != self.study:
                raise InputError(f"The method {self.name} must return a result of {self.study}.")
            return result
        own = {"method": self.method, "seed": self.seed, "threads": 1, "progress": progress}
        problem = STUDIES[self.study]
        return problem.solve(
            self.network, **{**problem.in_trials, **self.keywords, **own, **changed}
        )


def run_trial(trial: Trial, interrupted: Callable[[], bool] = bool) -> Record:
    """A failure is a record too, so that it ends no other run."""
    curve: list[list[float]] = []  # evaluations, seconds and objective, at each change
    told = False

    def note(progress: Progress) -> None:
        nonlocal told
        if progress.objective is not None and (not curve or curve[-1][2] != progress.objective):
            curve.append([progress.evaluations or 0, progress.seconds, float(progress.objective)])
        if interrupted() and not told:
            told = True
            raise KeyboardInterrupt

    try:
        result = trial.solve(note)
        if result.total_time is None:
            return failure(trial, NO_ANSWER)
        scored = criterion_of(trial.study).record(result, trial.keywords)
    except Exception as error:  # a user's method may raise anything
        return failure(trial, f"{type(error).__name__}: {error}")
    value = scored["value"]
    return {
        "method": trial.name,
        "seed": trial.seed,
        **scored,
        **{key: getattr(result, key) for key in ("status", "bound", "evaluations", "seconds")},
        "total_time": result.total_time,
        "curve": curve + ([] if value is None else [[result.evaluations, result.seconds, value]]),
        "links": {name: result._tables["links"][name] for name in _LINK_COLUMNS},
        "warnings": list(result.warnings),
    }


def failure(trial: Trial, cause: str) -> Record:
    return {"method": trial.name, "seed": trial.seed, "status": "failed", "error": cause[:300]}


def criterion_of(study: str) -> Criterion:
    problem = STUDIES[study]
    return problem.find("criterion", problem.criterion)() if problem.criterion else Criterion()

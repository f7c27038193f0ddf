"""One run of one method, and the plain record of it that a worker sends back and a log keeps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from roadwright.errors import InputError
from roadwright.network.model import Network
from roadwright.problems.claims import NO_ANSWER
from roadwright.problems.designed import designed
from roadwright.problems.expand.solve import expand
from roadwright.problems.fortify.solve import fortify
from roadwright.problems.layout.result import OBJECTIVES
from roadwright.problems.layout.solve import layout
from roadwright.problems.result import Answer
from roadwright.problems.run import Progress
from roadwright.problems.select.solve import select
from roadwright.problems.stress.solve import stress

STUDIES: dict[str, Callable[..., Answer]] = {
    study.__name__: study for study in (expand, select, layout, stress, fortify)
}
_LINK_COLUMNS = ("id", "from", "to", "flow", "time", "capacity")

Record = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Trial:
    study: str
    network: Network
    name: str
    method: str | Callable[..., Any]
    seed: int
    keywords: Mapping[str, Any]

    def solve(self, progress: Callable[[Progress], None] | None = None, **changed: Any) -> Answer:
        if callable(self.method) and self.study != "expand":
            answer = self.method(self.network, self.seed)
            if not isinstance(answer, Answer) or answer.study != self.study:
                raise InputError(f"The method {self.name} must return a result of {self.study}.")
            return answer
        own = {"method": self.method, "seed": self.seed, "threads": 1, "progress": progress}
        return STUDIES[self.study](self.network, **{**self.keywords, **own, **changed})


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
        answer = trial.solve(note)
        if answer.total_time is None:
            return failure(trial, NO_ANSWER)
        value = _value(trial, answer)
    except Exception as error:  # a user's method may raise anything
        return failure(trial, f"{type(error).__name__}: {error}")
    record = {
        "method": trial.name,
        "seed": trial.seed,
        "value": value,
        **{key: getattr(answer, key) for key in ("status", "bound", "evaluations", "seconds")},
        "total_time": answer.total_time,
        "curve": curve + ([] if value is None else [[answer.evaluations, answer.seconds, value]]),
        "links": {name: answer._tables["links"][name] for name in _LINK_COLUMNS},
        "warnings": list(answer.warnings),
    }
    if trial.study == "layout":
        record["front"] = [answer._tables["front"][name] for name in OBJECTIVES]
    return record


def failure(trial: Trial, cause: str) -> Record:
    return {"method": trial.name, "seed": trial.seed, "status": "failed", "error": cause[:300]}


def _value(trial: Trial, answer: Answer) -> float | None:
    """A method that looks less hard for its design's worst loss must not seem the better for it."""
    if trial.study != "fortify" or answer.status == "interrupted":
        return answer.objective
    names = ("loss", "prices", "blocks", "time_limit")
    shared = {name: trial.keywords[name] for name in names if name in trial.keywords}
    return max(answer.objective or 0.0, stress(designed(answer), **shared).objective or 0.0)

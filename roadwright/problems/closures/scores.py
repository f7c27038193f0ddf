"""The closures that a run has scored or ruled out, and its log of them."""

import hashlib
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from roadwright.network import Flags, Floats
from roadwright.network.roads import Roads
from roadwright.problems.closures.scorer import NOTHING, Loss, LossScorer, Rating
from roadwright.problems.engines import cores, warm_up_native
from roadwright.problems.log import Kind, Log
from roadwright.problems.run import Controls, Run
from roadwright.problems.scoring.batches import Batches
from roadwright.problems.scoring.cluster import connect
from roadwright.problems.scoring.scorer import Solved
from roadwright.problems.unserved import checked_unserved_cost
from roadwright.stop import SolveCounter

Closure = tuple[int, ...]  # roads, in order
_LOG = Kind("closures", frozenset({"roads", *Rating._fields}))


class Scoring(NamedTuple):
    """The settings of a run that scores closures."""

    unserved_cost: float | None
    scheduler: str | None
    log: str | None

    @classmethod
    def checked(cls, unserved_cost: object, scheduler: str | None, log: Any) -> "Scoring":
        return cls(
            checked_unserved_cost(unserved_cost), scheduler, None if log is None else os.fspath(log)
        )


class Closures:
    """Each is solved from today's paths, so its score depends on no other solve."""

    def __init__(
        self, roads: Roads, left: float, scoring: Scoring, controls: Controls, run: Run, client: Any
    ) -> None:
        self.roads, self._left, self._threads = roads, left, controls.threads or cores()
        self.scorer, self._controls, self._run = LossScorer(roads.network), controls, run
        self._log = None
        if scoring.log is not None:
            settings: dict[str, Any] = {
                "capacity_left": left,
                "unserved_cost": scoring.unserved_cost,
            }
            scenarios = roads.network.scenarios
            settings |= {"roads": _digest(roads), "risk": scenarios and scenarios.risk}
            self._log = Log(Path(scoring.log), roads.network, settings, _LOG)
        self.today = self.scorer.begin(NOTHING, self._threads, scoring.unserved_cost)
        self.known: dict[Closure, Rating] = {
            (): Rating(self.today.score.total, self.today.score.unserved)
        }
        for record in self._log.records if self._log else ():
            self.known[tuple(record["roads"])] = Rating(*(record[name] for name in Rating._fields))
        self._batches, self._greatest = (
            Batches(self.scorer, self._threads, client),
            self.known[()].total,
        )
        self.stage = "closing roads"
        self.recount()

    def recount(self) -> None:
        """For a new run of a sweep."""
        self.counter = SolveCounter(lambda: self._run.stopped, self._controls.evaluations)
        self.counter.evaluations, self.counter.on_solve = 1, self._report

    def flows(self, solved: Solved) -> Floats:
        """On each road."""
        return self.roads.totals(solved.loading.mean(solved.traffic.flow))

    def score(self, closures: Iterable[Closure], floor: float = 0.0) -> None:
        """Each is then known exactly, or to be under the floor. It may raise `Stop`."""
        unknown = Rating(math.inf, 0.0, is_exact=False)
        rated = ((own, self.known.get(own, unknown)) for own in dict.fromkeys(closures))
        new = [own for own, rating in rated if not rating.is_exact and rating.total >= floor]
        losses = [Loss(self.roads.links_of(own), self._left, floor) for own in new]
        for own, rating in zip(new, self.rate(losses), strict=True):
            self.known[own] = rating
            if self._log is not None:
                self._log.add({"roads": own, **rating._asdict()}, sync=False)

    def rate(self, losses: list[Loss]) -> Iterator[Rating]:
        counter, done = self.counter, 0
        allowed = counter.take(len(losses)) if losses else 0
        counter.evaluations -= allowed
        for _, rating in self._batches.map(
            LossScorer.rating, losses[:allowed], self.today.start, self._stopped
        ):
            counter.evaluations, done = counter.evaluations + 1, done + 1
            self._greatest = max(self._greatest, rating.total * rating.is_exact)
            yield rating
        if done < len(losses):
            raise counter.stop()

    def by_estimate(self, closures: list[Closure]) -> list[Closure]:
        """The likeliest to hurt come first."""
        losses = [Loss(self.roads.links_of(own)) for own in closures]
        found = [
            value
            for _, value in self._batches.map(
                LossScorer.estimate, losses, self.today.start, self._stopped
            )
        ]
        self.counter.check()
        return [closures[k] for k in sorted(range(len(found)), key=lambda k: -found[k])]

    def worst(self, exposed: Flags, sizes: range, count: int = 1) -> list[Closure]:
        """Among those that were scored. Of two that are as bad, the smaller comes first."""
        shut = set(map(int, (~exposed).nonzero()[0]))
        totals = {
            own: float(f"{rating.total:.8e}")
            for own, rating in self.known.items()
            if rating.is_exact and len(own) in sizes and shut.isdisjoint(own)
        }
        return sorted(totals, key=lambda own: (-totals[own], len(own), own))[:count]

    def solved(self, closure: Closure) -> Solved:
        """Raises `Stop` past the deadline."""
        if not closure:
            return self.today
        return self.judged(Loss(self.roads.links_of(closure), self._left))

    def judged(self, loss: Loss) -> Solved:
        return self.scorer.judged(loss, self.today.start, self._threads)

    def _stopped(self) -> object:
        self._report()
        return self._run.stopped

    def _report(self) -> None:
        self._run.report(self.stage, evaluations=self.counter.evaluations, objective=self._greatest)


@contextmanager
def cluster_of(scoring: Scoring) -> Iterator[Any]:
    """The client, if there is a scheduler. The engine is then ready."""
    with nullcontext() if scoring.scheduler is None else connect(scoring.scheduler) as client:
        warm_up_native()
        yield client


def _digest(roads: Roads) -> str:
    return hashlib.sha256(repr([own.tolist() for own in roads.links]).encode()).hexdigest()[:12]

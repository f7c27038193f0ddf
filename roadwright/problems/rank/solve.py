"""Which road can we least afford to lose?"""

import os
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, TableSource, load
from roadwright.instances.road_list import read_roads
from roadwright.instances.sources import label
from roadwright.network import amount, data_warnings
from roadwright.network.roads import find_roads
from roadwright.problems.claims import no_answer, with_warnings
from roadwright.problems.closures.scorer import Rating
from roadwright.problems.closures.scores import Closures, Scoring, cluster_of
from roadwright.problems.closures.tables import road_table
from roadwright.problems.closures.view import road_labels
from roadwright.problems.rank.result import RankResult
from roadwright.problems.result import Status
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.stop import Stop
from roadwright.wording import count, some


@with_warnings
def rank(
    network: Source,
    *,
    capacity_left: float = 0.0,
    roads: TableSource = None,
    unserved_cost: float | None = None,
    scheduler: str | None = None,
    log: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> RankResult:
    """Close each road in turn, and list the extra time and the trips cut off, worst first.

    Args:
        network: A `Network`, or anything that `load` takes.
        capacity_left: The share of its capacity that the road keeps.
        roads: A CSV file or a frame of the roads to rank. By default all.
        unserved_cost: The time that a trip with no route counts as. By default ten times today's
            mean trip time.
        scheduler: The address of a Dask scheduler, whose workers score the closures.
        log: A file that keeps each scored closure, so that the same call resumes.
        time_limit: Seconds after which the roads so far are returned. The busiest come first.
        evaluations: The most solves to make.
        seed: Taken by every study. This one draws no random numbers.
        threads: By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    if (left := amount("capacity_left", capacity_left)) >= 1:
        raise InputError(
            f"--capacity-left is {capacity_left!r}. Give a share below 1, such as 0.5."
        )
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    scoring, network = Scoring.checked(unserved_cost, scheduler, log), load(network, **inputs)
    chosen = find_roads(network) if roads is None else read_roads(network, roads)
    own = {"capacity_left": left, "roads": None if roads is None else label(roads)}
    settings = run_settings(chosen.network, **own, **scoring._asdict(), **controls._asdict())
    with cluster_of(scoring) as client, Run(controls.time_limit, progress) as run:
        run.start_clock()
        try:
            closures = Closures(chosen, left, scoring, controls, run, client)
        except Stop:
            return no_answer(RankResult, chosen.network, settings, run)
        ratings, status = _rate(closures, is_closed=left == 0)
        return _result(
            closures, ratings, "interrupted" if run.interrupted else status, run, settings
        )


def _rate(closures: Closures, *, is_closed: bool) -> tuple[list[Rating | None], Status]:
    """A road that nobody uses needs no solve, and nor does one in a row with another."""
    roads, today = closures.roads, closures.today
    status: Status = "converged"
    flow = roads.totals(today.loading.routing.own(today.traffic.flow).sum(axis=0))
    twins = roads.twins() if is_closed else {}
    stands_for = [(twins.get(road, road),) if flow[road] > 0 else () for road in range(len(roads))]
    busiest = road_table(closures, range(len(roads)))["flow"]
    closures.stage = f"closing {count(len(set(stands_for) - {()}), 'road')} in turn"
    try:
        closures.score(stands_for[road] for road in np.argsort(np.negative(busiest), kind="stable"))
    except Stop as stop:
        status = stop.status
    ratings = map(closures.known.get, stands_for)
    return [rating if rating and rating.is_exact else None for rating in ratings], status


def _result(
    closures: Closures,
    ratings: list[Rating | None],
    status: Status,
    run: Run,
    settings: dict[str, Any],
) -> RankResult:
    roads, today, noise = closures.roads, closures.today, closures.scorer.noise(closures.today)
    extra = [rating and rating.total - today.score.total for rating in ratings]
    order = sorted(range(len(roads)), key=lambda road: (extra[road] is None, -(extra[road] or 0)))
    table, scored = road_table(closures, order), [(ratings[road], extra[road]) for road in order]
    table = {
        **table,
        "extra_time": [more for _, more in scored],
        "unserved": [rating and rating.unserved - today.score.unserved for rating, _ in scored],
        "within_noise": [None if more is None else abs(more) <= noise for _, more in scored],
    }
    notes = data_warnings(roads.network)
    if left := extra.count(None):
        notes.append(
            f"The run was stopped with {count(left, 'road')} left, which come last in the "
            f"table: {some(road_labels(table)[-left:])}."
        )
    figures = today.loading.figures({"roads": table})
    figures["_tables"]["links"]["extra_time"] = [
        None if road < 0 else extra[road] for road in roads.of_link
    ]
    return RankResult(
        network=roads.network,
        status=status,
        objective=extra[order[0]],
        bound=None,
        seconds=run.seconds,
        evaluations=closures.counter.evaluations,
        relative_gap=today.traffic.relative_gap,
        noise=noise,
        unserved_cost=closures.scorer.price,
        settings=settings,
        warnings=tuple(notes),
        **figures,
    )

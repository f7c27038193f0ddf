"""The records of all runs as `compare`'s answer."""

import statistics
from collections.abc import Mapping
from typing import Any

import numpy as np

from roadwright.comparison.standings import Runs, curve_table, method_table, rank_tests
from roadwright.comparison.trial import Record
from roadwright.network.model import Network
from roadwright.problems.layout.evaluator import SIGNS
from roadwright.problems.layout.fronts import front_measures, joined
from roadwright.problems.layout.result import dominance_tolerance
from roadwright.problems.result import Answer, Status

TRUE_FRONT = "the true front"  # the name of the run that enumerates it


def limited_by_time(settings: Mapping[str, Any]) -> bool:
    return settings["evaluations"] is None and settings["time_limit"] is not None


def higher_is_better(settings: Mapping[str, Any]) -> bool:
    return settings["study"] in ("stress", "layout") or settings["objective"] == "reliability"


def as_answer(
    network: Network,
    names: list[str],
    records: list[Record],
    status: Status,
    seconds: float,
    settings: dict[str, Any],
) -> Answer:
    """At least one run has finished."""
    truth = next(
        (r for r in records if r["method"] == TRUE_FRONT and r["status"] == "optimal"), None
    )
    records = [
        dict(r)
        for name in names
        for r in sorted(records, key=lambda r: r["seed"])
        if r["method"] == name
    ]
    done = [record for record in records if record["status"] != "failed"]
    runs = {name: mine for name in names if (mine := [r for r in done if r["method"] == name])}
    more = _measure_layouts(network, runs, truth) if settings["study"] == "layout" else {}
    sign = -1.0 if higher_is_better(settings) else 1.0
    bounds = [record["bound"] for record in done if record["bound"] is not None]
    bound = max(bounds, key=lambda each: sign * each, default=None)
    best = min(done, key=lambda record: sign * record["value"])
    methods = method_table(runs, sign, bound)
    failures = [
        f"{r['method']} failed with seed {r['seed']}, and that run is left out: {r['error']}"
        for r in records
        if r["status"] == "failed"
    ]
    shared = [note for note in best["warnings"] if all(note in r["warnings"] for r in done)]
    if settings["evaluations"] is None and settings["time_limit"] is None:
        shared.append(
            "Each method ran to its own stop rule. For equal efforts, give --evaluations or "
            "--time-limit."
        )
    keys = ("method", "seed", "status", "value", "evaluations", "seconds")
    return Answer(
        study="compare",
        network=network,
        status=status,
        objective=best["value"],
        bound=bound,
        seconds=seconds,
        evaluations=sum(record["evaluations"] for record in done),
        total_time=best["total_time"],
        settings=settings,
        warnings=(*shared, *failures),
        _tables={
            "links": best["links"],
            "methods": methods | more,
            "tests": rank_tests(runs, sign),
            "runs": {key: [record.get(key) for record in records] for key in keys},
            "curves": curve_table(runs, by_time=limited_by_time(settings)),
        },
    )


def _measure_layouts(network: Network, runs: Runs, truth: Record | None) -> dict[str, list[Any]]:
    """A run's value becomes its hypervolume. Returns the columns that each method gains."""
    tolerance = dominance_tolerance(network)

    def points(record: Record) -> Any:
        return SIGNS * np.transpose(record["front"])

    true = None if truth is None else points(truth)
    every = [points(record) for mine in runs.values() for record in mine]
    scale = np.vstack(every) if true is None else true
    rows: dict[str, list[dict[str, float]]] = {name: [] for name in runs}
    for seed in sorted({record["seed"] for mine in runs.values() for record in mine}):
        rivals = {name: r for name, mine in runs.items() for r in mine if r["seed"] == seed}
        fronts = {name: points(record) for name, record in rivals.items()}
        for name, row in front_measures(fronts, tolerance, scale, None).items():
            rivals[name]["value"] = row["hypervolume"]
            rows[name].append(row)
    columns = {
        key: [statistics.fmean(row[key] for row in rows[name]) for name in runs]
        for key in ("M1", "M2", "hypervolume")
    }
    together = {name: joined([points(r) for r in mine], tolerance) for name, mine in runs.items()}
    measures = front_measures(together, tolerance, scale, true)
    return {**columns, "true_share": [measures[name].get("true_share") for name in runs]}

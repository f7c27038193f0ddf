"""From the records of all runs to the tables of their result."""

from typing import Any

from roadwright.comparison.result import CompareResult, limited_by_time
from roadwright.comparison.standings import curve_table, method_table, rank_tests
from roadwright.comparison.trial import criterion_of
from roadwright.network import Network
from roadwright.problems.criterion import Record
from roadwright.problems.result import Status

REFERENCE = "the true front"  # the reference run, as the logs name it


def as_result(
    network: Network,
    names: list[str],
    records: list[Record],
    status: Status,
    seconds: float,
    settings: dict[str, Any],
) -> CompareResult:
    """At least one run has finished."""
    truth = next(
        (r for r in records if r["method"] == REFERENCE and r["status"] == "optimal"), None
    )
    records = [
        dict(r)
        for name in names
        for r in sorted(records, key=lambda r: r["seed"])
        if r["method"] == name
    ]
    done = [record for record in records if record["status"] != "failed"]
    runs = {name: mine for name in names if (mine := [r for r in done if r["method"] == name])}
    more = criterion_of(settings["study"]).measure(network, runs, truth)
    sign = -1.0 if CompareResult._maximises(settings) else 1.0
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
    return CompareResult(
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
            "methods": {**methods, **more},
            "tests": rank_tests(runs, sign),
            "runs": {key: [record.get(key) for record in records] for key in keys},
            "curves": curve_table(runs, by_time=limited_by_time(settings)),
        },
    )

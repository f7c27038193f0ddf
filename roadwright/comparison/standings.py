"""What the runs show: the papers' table, rank tests, and the bands of the convergence curves."""

import itertools
import statistics
from typing import Any

import numpy as np

from roadwright.network import Floats
from roadwright.problems.criterion import Records
from roadwright.problems.result import relative_distance
from roadwright.report.view import Columns

SIGNIFICANCE = 0.05
_STEPS = 80  # of a curve
_TIE = 1e-7  # relative; values this close differ by the solvers' rounding alone


def method_table(runs: Records, sign: float, bound: float | None) -> dict[str, list[Any]]:
    """`sign` is 1 where lower is better, and -1 where higher is."""
    rows = []
    for name, records in runs.items():
        values = [record["value"] for record in records]
        best, *_, worst = sorted(values * 2, key=lambda value: sign * value)
        rows.append(
            {
                "method": name,
                "best": best,
                "mean": statistics.fmean(values),
                "worst": worst,
                "std": statistics.stdev(values) if len(values) > 1 else 0.0,
                "gap": None if bound is None else relative_distance(best, bound),
                **{
                    key: statistics.fmean(r[key] for r in records)
                    for key in ("evaluations", "seconds")
                },
                "values": values,
            }
        )
    return {key: [row[key] for row in rows] for key in rows[0]}


def rank_tests(runs: Records, sign: float) -> Columns:
    """Mann and Whitney's two-sided test for each pair of methods, with Holm's correction."""
    from scipy.stats import mannwhitneyu  # slow to import

    every = np.sort([sign * record["value"] for records in runs.values() for record in records])
    steps = every[1:][np.diff(every) > _TIE * np.abs(every[1:])]
    ranks = {
        name: np.searchsorted(steps, [sign * record["value"] for record in records], side="right")
        for name, records in runs.items()
    }
    rows = []
    for one, other in itertools.combinations(runs, 2):
        if np.ptp([*ranks[one], *ranks[other]]) == 0:
            rows.append((one, other, 1.0))
            continue
        test = mannwhitneyu(ranks[one], ranks[other])
        ahead = test.statistic <= len(ranks[one]) * len(ranks[other]) / 2
        rows.append((*((one, other) if ahead else (other, one)), float(test.pvalue)))
    rows.sort(key=lambda row: row[2])
    raw = np.array([p for *_, p in rows])
    corrected = np.minimum(np.maximum.accumulate(raw * np.arange(len(raw), 0, -1)), 1.0)
    return {
        "ahead": [row[0] for row in rows],
        "behind": [row[1] for row in rows],
        "p": raw.tolist(),
        "p_corrected": corrected.tolist(),
        "holds": (corrected <= SIGNIFICANCE).tolist(),
    }


def curve_table(runs: Records, *, by_time: bool) -> Columns:
    """Each method's median and quartiles, from where all its runs have a value."""
    table: dict[str, list[Any]] = {key: [] for key in ("method", "at", "low", "median", "high")}
    for name, records in runs.items():
        curves = [np.array(record["curve"]) for record in records if record["curve"]]
        if not curves:
            continue
        places = [curve[:, int(by_time)] for curve in curves]
        end = max(record["seconds" if by_time else "evaluations"] for record in records)
        at = np.linspace(max(each[0] for each in places), end, _STEPS)
        values = [_held(at, x, curve[:, 2]) for x, curve in zip(places, curves, strict=True)]
        bands = np.quantile(values, [0.25, 0.5, 0.75], axis=0).tolist()
        for column, cells in zip(
            table.values(), ([name] * _STEPS, at.tolist(), *bands), strict=True
        ):
            column += cells
    return table


def _held(at: Floats, x: Floats, y: Floats) -> Floats:
    return y[np.maximum(np.searchsorted(x, at, side="right") - 1, 0)]

"""How `compare` scores a Pareto front: by its hypervolume, and against the true front."""

import statistics
from collections.abc import Mapping
from typing import Any

import numpy as np

from roadwright.network import Network
from roadwright.network.streets import find_streets
from roadwright.problems.criterion import Criterion, Record, Records
from roadwright.problems.layout.evaluator import SIGNS
from roadwright.problems.layout.fronts import front_measures, joined
from roadwright.problems.layout.layouts import Layouts
from roadwright.problems.layout.result import OBJECTIVES
from roadwright.problems.layout.tables import dominance_tolerance
from roadwright.problems.result import Result
from roadwright.report.view import Columns

_MOST_FOR_TRUE_FRONT = 5_000_000  # affordable layouts


class Hypervolume(Criterion):
    value_name, curve_name, effort = "hypervolume", "best reserve multiplier", "layout"

    def record(self, result: Result, keywords: Mapping[str, Any]) -> Record:
        return {"value": None, "front": [result._tables["front"][name] for name in OBJECTIVES]}

    def reference(self, network: Network, settings: Mapping[str, Any]) -> dict[str, Any] | None:
        problem = {name: settings[name] for name in ("budget", "symmetric")}
        size, exact = Layouts(find_streets(network)[0], **problem).count_affordable()
        return problem if exact and size <= _MOST_FOR_TRUE_FRONT else None

    def measure(self, network: Network, runs: Records, reference: Record | None) -> Columns:
        """A run's value becomes its hypervolume."""
        tolerance = dominance_tolerance(network)

        def points(record: Record) -> Any:
            return SIGNS * np.transpose(record["front"])

        true = None if reference is None else points(reference)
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
        together = {
            name: joined([points(r) for r in mine], tolerance) for name, mine in runs.items()
        }
        measures = front_measures(together, tolerance, scale, true)
        return {**columns, "true_share": [measures[name].get("true_share") for name in runs]}

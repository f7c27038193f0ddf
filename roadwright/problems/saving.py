"""A result as JSON and CSV, at full precision."""

import csv
import io
import json
from typing import Any

from roadwright.instances.tables.ids import shielded
from roadwright.network.tables import records, stored_tables
from roadwright.problems.result import Answer, Columns
from roadwright.report.excerpts import cell_text

# Raise it when a key changes its meaning or shape. A new key needs no new version.
FORMAT_VERSION = 1

_ALWAYS = ("status", "objective", "bound", "gap", "seconds", "evaluations", "total_time")
_WHERE_PRESENT = (
    "relative_gap",
    "investment",
    "total_time_before",
    "objective_before",
    "reliability",
    "reliability_before",
    "plain_mean_reliability",
    "plain_mean_reliability_before",
    "expansion_ratio",
    "model_size",
    "bottleneck",
    "fits_again",
    "shown",
    "today",
    "tolerance",
)


def as_json(answer: Answer) -> str:
    of_the_network = {"units": answer.units, "input": stored_tables(answer.network)}
    return json.dumps(_record(answer) | of_the_network, allow_nan=False)


def _record(answer: Answer) -> dict[str, Any]:
    record = {
        "format_version": FORMAT_VERSION,
        "study": answer.study,
        "network": answer.network.name,
        **{key: getattr(answer, key) for key in _ALWAYS},
        **{key: value for key in _WHERE_PRESENT if (value := getattr(answer, key)) is not None},
        **({"ceiling": answer.ceiling} if answer.study == "fortify" else {}),
        **(
            {"equilibrium_time": answer.equilibrium_time}
            if answer.study in ("stress", "fortify")
            else {}
        ),
        **({"feasible": answer.feasible} if answer.study == "layout" else {}),
        "settings": dict(answer.settings),
        "warnings": list(answer.warnings),
    }
    for name, columns in answer._tables.items():
        record[name] = records(columns)
        if not record[name]:
            record.setdefault("empty", {})[name] = list(columns)
    if answer.sweep:
        record["sweep"] = [_record(case) for case in answer.sweep]
    return record


def as_csv(columns: Columns) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(_csv_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    return shielded(cell_text(value)) if isinstance(value, str | list) else value

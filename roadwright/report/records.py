"""A result as JSON and CSV, at full precision."""

import csv
import io
import json
import re
from typing import Any

from roadwright.report.summary import cell_text
from roadwright.studies.result import Answer, Columns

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
    "shown",
    "today",
    "tolerance",
)
_FORMULA = re.compile(r"[=@\t\r]|[-+](?![\d.]*$)")


def as_json(answer: Answer) -> str:
    return json.dumps(_record(answer), allow_nan=False)


def _record(answer: Answer) -> dict[str, Any]:
    record = {
        "format_version": FORMAT_VERSION,
        "study": answer.study,
        "network": answer.network.name,
        **{key: getattr(answer, key) for key in _ALWAYS},
        **{key: value for key in _WHERE_PRESENT if (value := getattr(answer, key)) is not None},
        **({"ceiling": answer.ceiling} if answer.study == "fortify" else {}),
        **({"feasible": answer.feasible} if answer.study == "layout" else {}),
        "settings": dict(answer.settings),
        "warnings": list(answer.warnings),
    }
    for name, columns in answer._tables.items():
        rows = zip(*columns.values(), strict=True)
        record[name] = [dict(zip(columns, row, strict=True)) for row in rows]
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
    """An apostrophe keeps a spreadsheet from running an id such as `=1+1` as a formula."""
    if not isinstance(value, str | list):
        return value
    text = cell_text(value)
    return "'" + text if _FORMULA.match(text) else text

"""The demand table of a TNTP `_trips` file."""

import math
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.formats.tntp.text import node_id, read_tntp_text
from roadwright.instances.tables.limits import MOST_PAIRS, check_limit
from roadwright.instances.tables.table import Table
from roadwright.wording import figure

_ORIGIN = re.compile(r"origin\s*([^\s:;]+)[\s:;]*", re.IGNORECASE)
_ENTRY = re.compile(r"([^\s:;]+)\s*:\s*([^\s:;]+)[\s;]*")


def read_trips(path: Path) -> Table:
    text = read_tntp_text(path)
    check_limit(path, sum(record.count(":") for _, record in text.records), MOST_PAIRS, "pairs")
    zone = cache(node_id)
    rows: list[int] = []
    columns: dict[str, list[str]] = {"origin": [], "destination": [], "demand": []}
    origin = None
    for line, record in text.records:
        position = 0
        if heading := _ORIGIN.match(record):
            origin, position = zone(heading[1]), heading.end()
        while position < len(record):
            entry = _ENTRY.match(record, position)
            if not entry or origin is None:
                raise InputError(
                    f"{path}, line {line}: cannot read {record[position:][:40]!r}. Write a line "
                    "such as 'Origin 1', and below it entries such as '2 : 150.0;'."
                )
            rows.append(line)
            columns["origin"].append(origin)
            columns["destination"].append(zone(entry[1]))
            columns["demand"].append(entry[2])
            position = entry.end()
    table = Table(str(path), "line", rows, columns, file=path, weights=text.weights)
    trips = table.amounts("demand")
    stated = text.number("TOTAL OD FLOW")
    warnings = text.unused_tags("DEMAND MULTIPLIER")
    if stated is not None and not math.isclose(stated, trips.sum(), rel_tol=1e-4):
        warnings.append(
            f"{path}: <TOTAL OD FLOW> is {figure(stated)}, but the entries add up to "
            f"{figure(trips.sum())}. The entries are used; check that the file is whole."
        )
    multiplier = text.number("DEMAND MULTIPLIER")
    if multiplier is not None and multiplier != 1:
        columns["demand"] = [repr(value) for value in (trips * multiplier).tolist()]
        warnings.append(f"{path}: trips are multiplied by its <DEMAND MULTIPLIER>, {multiplier:g}.")
    return replace(table, warnings=tuple(warnings))

"""A street layout: as pairs of lanes, a CSV file, or a point on the front of a saved result."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.tables.columns import Columns
from roadwright.instances.tables.delimited import read_table
from roadwright.instances.tables.text import read_text
from roadwright.network import Integers, Network, Streets
from roadwright.network.streets import MOST_LANES, find_sizes, street_names

LayoutSource = str | os.PathLike[str] | Sequence[Sequence[int]] | Integers

# The optional columns are those that `layout --out` writes beside the others.
_COLUMNS = Columns(
    ("from", "to", "forward", "backward"), ("forward_today", "backward_today"), text=("from", "to")
)
_SAVED = re.compile(r"(.*\.json)(?::(\d{1,9}))?", re.IGNORECASE)


class ReadLayout(NamedTuple):
    lanes: Integers
    files: tuple[Path, ...]
    warnings: tuple[str, ...]
    place: str  # how messages cite it


def layout_path(source: str) -> Path:
    """The file, without the number of a layout in it."""
    return Path(saved[1] if (saved := _SAVED.fullmatch(source)) else source)


def read_layout(source: LayoutSource, network: Network, streets: Streets) -> ReadLayout:
    """Every street must come out at a size that it can have."""
    if not isinstance(source, str | os.PathLike):
        found = ReadLayout(_pairs(source, len(streets), "The layout"), (), (), "The layout")
    elif saved := _SAVED.fullmatch(os.fspath(source)):
        found = _from_result(Path(saved[1]), saved[2], network, streets)
    else:
        found = _from_csv(Path(source), network, streets)
    names = street_names(network, streets)
    totals = found.lanes.sum(axis=1).tolist()
    for name, total, sizes in zip(names, totals, find_sizes(streets), strict=True):
        if total not in sizes.lanes:
            raise InputError(
                f"{found.place}: the street {name} has {total} lanes in all. Give it "
                f"{' or '.join(map(str, sizes.lanes))}."
            )
    return found


def _pairs(given: object, streets: int, place: str) -> Integers:
    try:
        lanes = np.array(given, dtype=np.float64)
        in_range = lanes.shape == (streets, 2) and ((lanes >= 0) & (lanes <= 3 * MOST_LANES)).all()
        if in_range and not (lanes % 1).any():
            return lanes.astype(np.int64)
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{place} must be a pair of whole numbers, the forward and backward lanes, for each of "
        f"the network's {streets} streets."
    )


def _from_result(path: Path, number: str | None, network: Network, streets: Streets) -> ReadLayout:
    try:
        record = json.loads(read_text(path).text)
        front = [point["lanes"] for point in record["front"]]
        listed = [f"{street['from']}-{street['to']}" for street in record["streets"]]
        chosen = int(record["shown"] if number is None else number)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{path}: this is not a result of `roadwright layout`. Save one with --out."
        ) from None
    if listed != street_names(network, streets):
        raise InputError(f"{path}: its streets are not those of {network.name}. Use its network.")
    if not 0 <= chosen < len(front):
        raise InputError(f"{path}: there is no layout {chosen}. Choose 0 to {len(front) - 1}.")
    place = f"{path}, layout {chosen}"
    return ReadLayout(_pairs(front[chosen], len(streets), place), (path.resolve(),), (), place)


def _from_csv(path: Path, network: Network, streets: Streets) -> ReadLayout:
    """A street that is not listed stays as it is today."""
    ids, arcs = network.nodes.id, streets.arcs
    table = read_table(path, _COLUMNS).aligned({"from": ids, "to": ids})
    given = np.column_stack([table.counts(c, 0, 3 * MOST_LANES) for c in ("forward", "backward")])
    unused: dict[tuple[str, str], list[int]] = {}
    for arc, (tail, head) in enumerate(zip(arcs.tail, arcs.head, strict=True)):
        unused.setdefault((ids[tail], ids[head]), []).append(arc)
    lanes = streets.today.ravel()
    for row, (tail, head) in enumerate(zip(table.ids("from"), table.ids("to"), strict=True)):
        if (tail, head) not in unused:
            table.fail([row], f"there is no street {tail}-{head}", "Correct its ends.")
        if not unused[tail, head]:
            table.fail([row], f"the street {tail}-{head} is listed twice", "List it once.")
        arc, opposite = unused[tail, head].pop(0), unused[head, tail].pop(0)
        lanes[[arc, opposite]] = given[row]
    return ReadLayout(lanes.reshape(-1, 2), (path.resolve(),), table.warnings, str(path))

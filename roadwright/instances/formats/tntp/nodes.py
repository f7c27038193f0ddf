"""The coordinates beside a TNTP network: a `_node` file, or points in GeoJSON."""

import json
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.formats.tntp.text import node_id, read_tntp_text
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import read_text


def read_nodes(path: Path) -> Table:
    if path.suffix.casefold() == ".geojson":
        unit, records = "feature", _points(path)
    else:
        unit, records = "line", _lines(path)
    columns = {
        name: [cells[k] if k < len(cells) else "" for _, cells in records]
        for k, name in enumerate(("id", "x", "y"))
    }
    columns["id"] = [node_id(cell) for cell in columns["id"]]
    return Table(str(path), unit, [row for row, _ in records], columns, file=path)


def _lines(path: Path) -> list[tuple[int, list[str]]]:
    records = [(n, text.replace(";", " ").split()) for n, text in read_tntp_text(path).records]
    has_header = records and not any(cell[-1].isdigit() for cell in records[0][1])
    return records[1:] if has_header else records


def _points(path: Path) -> list[tuple[int, list[str]]]:
    text = read_text(path).text
    try:
        return [
            (n, [str(v) for v in (point["properties"]["id"], *point["geometry"]["coordinates"])])
            for n, point in enumerate(json.loads(text)["features"], start=1)
        ]
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path}: this is not a GeoJSON collection of points with an 'id' property. Correct "
            "it, or move it away to go on without coordinates."
        ) from None

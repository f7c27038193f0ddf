"""A result's links in other programs' formats: GeoJSON, and TNTP's flow file."""

import json
import re

import numpy as np

from roadwright.network.tables import records
from roadwright.problems.result import Answer


def as_geojson(answer: Answer) -> str:
    """A line for each link, in the network's own coordinates."""
    nodes = answer.network.nodes
    place = dict(zip(nodes.id, np.column_stack([nodes.x, nodes.y]).tolist(), strict=True))
    features = [
        {
            "type": "Feature",
            "geometry": {
                "type": "LineString",
                "coordinates": [place[row["from"]], place[row["to"]]],
            },
            "properties": row,
        }
        for row in records(answer._tables["links"])
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def as_tntp_flows(answer: Answer) -> str:
    """Cells part at white space there, so any in an id becomes an underscore."""
    lines = ["From\tTo\tVolume\tCost"]
    for row in records(answer._tables["links"]):
        if row.get("built") or not row.get("candidate"):
            ends = [re.sub(r"[\s~;]", "_", row[end]) for end in ("from", "to")]
            lines.append("\t".join([*ends, repr(row["flow"]), repr(row.get("cost", row["time"]))]))
    return "\n".join(lines) + "\n"

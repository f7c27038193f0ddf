"""Write the built-in `market-town`: a synthetic grid of streets on both banks of a river."""

import itertools
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import roadwright as rw

ACROSS = ("South Street", "Chapel Street", "High Street", "Park Road", "North Street")
DOWN = ("West Way", "Elm Road", "Market Street", "Quay Road", "Mill Road", "Oak Road", "East Way")
BRIDGES = {0: "Mill Bridge", 2: "Old Bridge", 4: "North Bridge"}  # between Quay Road and Mill Road
MAIN = {"High Street", "Market Street", "Oak Road", "North Bridge", "North Street"}
PROJECTS = """\
project,cost,from,via,to,both_ways,lanes_added,capacity,free_flow_time,length,group,requires
Widen Old Bridge,$14M,D3,,E3,yes,1,,,,Centre crossing,
Park Road Bridge,$19M,D4,,E4,yes,,1800,1.3,0.9,Centre crossing,
Chapel Street Bridge,$11M,D2,,E2,yes,,900,1.4,0.9,,
Widen Mill Bridge,$9M,D1,,E1,yes,1,,,,,
Widen Chapel Street east,$4M,E2,F2,G2,yes,1,,,,,Chapel Street Bridge
Widen Chapel Street west,$5M,B2,C2,D2,yes,1,,,,,
Widen Quay Road,$6M,D1,D2 D3,D4,yes,1,,,,,
Widen Mill Road,$6M,E1,E2 E3,E4,yes,1,,,,,
Widen South Street,$7M,A1,B1 C1,D1,yes,1,,,,,
"""


def main(folder: Path) -> None:
    rng, place, rows = np.random.default_rng(3), {}, []
    for i, j in itertools.product(range(len(DOWN)), range(len(ACROSS))):
        x, y = 700 * i + 250 * (i > 3) + 120 * math.sin(j), 620 * j + 90 * math.cos(1.3 * i)
        place[i, j] = rng.normal([x, y], 35).round()
    name = {(i, j): f"{'ABCDEFG'[i]}{j + 1}" for i, j in place}
    for (i, j), (right, up) in itertools.product(place, ((1, 0), (0, 1))):
        street = DOWN[i] if up else BRIDGES.get(j) if i == 3 else ACROSS[j]
        if street and (other := (i + right, j + up)) in place:
            length = round(math.dist(place[i, j], place[other]) / 1000, 2)
            lanes = 1 + (street in MAIN)
            own = street, round(60 * length / (25 + 10 * lanes), 2), 900 * lanes, lanes, length
            rows += [(name[a], name[b], *own) for a, b in itertools.permutations([(i, j), other])]
    columns = ["from", "to", "name", "free_flow_time (min)", "capacity", "lanes", "length (km)"]
    links = pd.DataFrame(rows, columns=columns)
    zones = {at: rng.uniform(0.5, 1.5) * (2 if at == (2, 2) else 1) for at in list(place)[::3]}
    trips = {
        (name[a], name[b]): round(150 * zones[a] * zones[b] / math.dist(a, b) ** 0.3)
        for a, b in itertools.permutations(zones, 2)
    }
    flow = rw.assign(rw.load(links, demand=trips)).links["flow"]
    counted = (flow * rng.normal(1, 0.07, len(flow))).round(-1)
    links["count"] = counted.where((flow > 400) & (rng.random(len(flow)) < 0.4)).astype("Int64")
    folder.mkdir(exist_ok=True)
    links.to_csv(folder / "links.csv", index=False)
    demand = pd.Series(trips, name="demand").rename_axis(["origin", "destination"])
    demand.to_csv(folder / "demand.csv")
    nodes = pd.DataFrame(
        [(name[at], *map(int, place[at])) for at in place], columns=["id", "x", "y"]
    )
    nodes.to_csv(folder / "nodes.csv", index=False)
    (folder / "projects.csv").write_text(PROJECTS, encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(written := Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
        assert math.isclose(rw.assign(written).total_time, rw.assign("market-town").total_time)

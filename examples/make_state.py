"""Generates the built-in synthetic network `state`, with its demand and its flood.

It has the size of the Iowa network of Rahdar and others, whose data is not available, and follows
their recipe where they give one. Pass a folder to write the files; with none, it checks that the
built-in ones are what it generates.
"""

import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

import roadwright as rw

TOWNS, ROADS, WIDE_ROADS, PAIRS = 85, 166, 66, 1215
WIDTH, HEIGHT = 300, 200  # miles, driven at one a minute
rng = np.random.default_rng(0)

# Towns keep their distance, and their sizes fall off as in Zipf's law.
places = np.empty((0, 2))
while len(places) < TOWNS:
    spot = rng.uniform(0, [WIDTH, HEIGHT]).round(1)
    if (np.hypot(*(places - spot).T) > 18).all():
        places = np.vstack([places, spot])
size = 1 / np.arange(1, TOWNS + 1) ** 0.6

# Roads join neighbours. The longest are dropped, as long as every town keeps two ways out.
roads = nx.Graph()
for corners in Delaunay(places).simplices.tolist():
    nx.add_cycle(roads, corners)
roads = nx.Graph(sorted(map(sorted, roads.edges)))
for a, b, road in roads.edges(data=True):
    road["miles"] = round(float(np.hypot(*(places[a] - places[b]))), 1)
for a, b, miles in sorted(roads.edges(data="miles"), key=lambda road: -road[2]):
    if roads.number_of_edges() > ROADS:
        roads.remove_edge(a, b)
        if nx.has_bridges(roads):
            roads.add_edge(a, b, miles=miles)
minutes = nx.floyd_warshall_numpy(roads, range(TOWNS), weight="miles")

# A town makes 6% of the daily traffic on its roads, taken as 10,000 vehicles on an average road.
made = size * 0.06 * 10_000 * 2 * ROADS / size.sum()
trips = rw.gravity(made, made, minutes)
largest = np.sort(np.argsort(-trips, axis=None, kind="stable")[:PAIRS])
origins, destinations = np.unravel_index(largest, trips.shape)

# The roads that are busiest at free flow have two lanes each way.
nx.set_edge_attributes(roads, 0.0, "traffic")
for origin, destination in zip(origins.tolist(), destinations.tolist(), strict=True):
    for ends in nx.utils.pairwise(nx.shortest_path(roads, origin, destination, weight="miles")):
        roads.edges[ends]["traffic"] += trips[origin, destination]
busiest = sorted(roads.edges, key=lambda ends: -roads.edges[ends]["traffic"])
lanes = {ends: 2 if rank < WIDE_ROADS else 1 for rank, ends in enumerate(busiest)}
links = pd.DataFrame(
    [
        (tail + 1, head + 1, miles, miles, lanes[a, b], 2000 * lanes[a, b])
        for a, b, miles in roads.edges(data="miles")
        for tail, head in ((a, b), (b, a))
    ],
    columns=["from", "to", "free_flow_time", "length", "lanes", "capacity"],
).sort_values(["from", "to"])
links["lane_cost"] = (1.5 * links["length"]).round(2)  # millions
links["max_lanes_lost"] = (links["lanes"] - 0.4).round(1)


def bank(towns: pd.Series) -> np.ndarray:
    """Which side of a river they lie on. It runs from the north-west to the south-east."""
    x, y = places[towns - 1].T
    return x > 110 + 0.4 * (HEIGHT - y)


flooded = links[bank(links["from"]) != bank(links["to"])]
tables = {
    "nodes": pd.DataFrame({"id": range(1, TOWNS + 1), "x": places[:, 0], "y": places[:, 1]}),
    "links": links,
    "demand": pd.DataFrame(
        {"origin": origins + 1, "destination": destinations + 1, "demand": trips.flat[largest]}
    ).round(2),
    "scenarios/flood": flooded[["from", "to"]].assign(lanes_lost=flooded["max_lanes_lost"]),
}
assert (len(links), links["lanes"].sum()) == (332, 464)

writing = len(sys.argv) > 1
folder = Path(sys.argv[1]) if writing else rw.load("state").provenance.files[0].parent
for name, table in tables.items():
    path = folder / f"{name}.csv"
    if writing:
        path.parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(path, index=False, lineterminator="\n")
    assert np.allclose(pd.read_csv(path), table, atol=0.011)

"""Seeded synthetic networks, as the rows of a CSV folder."""

import itertools
from types import SimpleNamespace

import numpy as np
import openpyxl

import roadwright as rw


def random_case(seed, nodes=5, extra_links=7, pairs=4, awkward=False):
    """A ring with chords and one centroid. `awkward` adds the oddities of real data."""
    rng = np.random.default_rng(seed)
    ring = [f"n{k}" for k in range(nodes)]
    ends = list(itertools.pairwise([*ring, ring[0]]))
    ends += [tuple(rng.choice(ring, 2, replace=awkward)) for _ in range(extra_links)]
    ends += [("zone", ring[0]), (ring[1], "zone"), ("zone", ring[-2])]
    powers = [0, 0.5, 1, 2, 3.7, 4, 4, 8] if awkward else [1, 2, 4, 4]
    links = [
        {
            "from": tail,
            "to": head,
            "free_flow_time": 0 if awkward and rng.random() < 0.15 else rng.uniform(1, 10),
            "capacity": rng.uniform(2, 10),
            "b": 0 if awkward and rng.random() < 0.15 else rng.uniform(0.1, 2),
            "power": rng.choice(powers),
            "length": rng.uniform(1, 5),
            "toll": rng.choice([0, 0, 3]),
        }
        for tail, head in ends
    ]
    chosen = rng.permutation(list(itertools.permutations([*ring, "zone"], 2)))[:pairs]
    return {
        "links": links,
        "demand": [{"origin": o, "destination": d, "demand": rng.uniform(1, 9)} for o, d in chosen],
        "nodes": [{"id": node, "through": node != "zone"} for node in [*ring, "zone"]],
    }


def with_candidates(case, chosen, seed, powers=(0.5, 1, 1, 1.5, 2)):
    rng = np.random.default_rng(seed)
    for link in chosen:
        case["links"][link].update(
            expand_cost=rng.uniform(0.2, 4),
            expand_power=rng.choice(powers),
            expand_max=rng.uniform(2, 12),
        )
    return case


def two_candidates(folder, seed, **kind):
    """A random case in which the two busiest links can be widened."""
    case = random_case(seed, pairs=5, **kind)
    links = rw.assign(folder(**case)).links
    rises = [link["free_flow_time"] * link["b"] * link["power"] > 0 for link in case["links"]]
    chosen = np.argsort(-(links["flow"] / links["capacity"]).to_numpy() * rises - rises)[:2]
    return with_candidates(case, chosen, seed), chosen


def paradox_case():
    """Braess's network, in which the link of the paradox can be widened for nothing."""
    links = [
        {"from": tail, "to": head, "free_flow_time": time, "capacity": 1, "b": b, "power": 1}
        for tail, head, time, b in [
            *[("s", "a", 1e-9, 1e10), ("b", "t", 1e-9, 1e10), ("a", "b", 10, 0.1)],
            *[("s", "b", 50, 0.02), ("a", "t", 50, 0.02)],
        ]
    ]
    links[2].update(expand_cost=0, expand_max=5)
    return {"links": links, "demand": [{"origin": "s", "destination": "t", "demand": 6}]}


def grid_case(side, seed=0):
    """A two-way grid, with trips between all the nodes on every other row and column."""
    rng = np.random.default_rng(seed)
    cells = list(itertools.product(range(side), repeat=2))
    links = [
        {
            "from": f"{x}-{y}",
            "to": f"{x + dx}-{y + dy}",
            "free_flow_time": rng.uniform(1, 2),
            "capacity": rng.uniform(10, 30) * side,
        }
        for x, y in cells
        for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))
        if 0 <= x + dx < side and 0 <= y + dy < side
    ]
    zones = [f"{x}-{y}" for x, y in cells if x % 2 == y % 2 == 0]
    demand = [
        {"origin": o, "destination": d, "demand": rng.uniform(0, 3000) / side**2}
        for o, d in itertools.permutations(zones, 2)
    ]
    return {"links": links, "demand": demand}


def lanes_case(seed, losable=12, addable=5):
    """A dozen links with lanes. Odd seeds have limits that share no grid, and some least ones."""
    rng = np.random.default_rng(seed)
    case, odd = random_case(seed, nodes=4, extra_links=5, pairs=5), seed % 2
    can_lose, can_gain = rng.permutation(12) < losable, rng.permutation(12) < addable
    for link, loses, gains in zip(case["links"], can_lose, can_gain, strict=True):
        lanes = int(rng.integers(1, 3))
        most = lanes * rng.choice([1, rng.uniform(0.4, 1)]) if odd else round(lanes - 0.4, 1)
        link.update(
            lanes=lanes,
            capacity=lanes * rng.choice([3, 4]),
            max_lanes_lost=most * loses,
            min_lanes_lost=0.1 * (odd and loses and rng.random() < 0.2),
            lane_cost=int(rng.integers(1, 5)),
            max_lanes_added=int(rng.choice([1, 1, 2])) * gains,
        )
    return case


def streets_case(seed):
    """A square with a diagonal that can be built, and a side that can be widened."""
    rng = np.random.default_rng(seed)
    streets = [
        {
            "from": tail,
            "to": head,
            "lanes": 2,
            "lane_capacity": rng.uniform(5, 9),
            "free_flow_time": rng.uniform(3, 7),
        }
        for tail, head in ("ab", "bc", "cd", "da", "ac")
    ]
    streets[seed % 4]["widen_cost"], streets[4]["build_cost"] = 1, 2
    pairs = ("ac", "ca", "bd")
    demand = [{"origin": o, "destination": d, "demand": rng.uniform(4, 14)} for o, d in pairs]
    return {"streets": streets, "demand": demand}


def projects_case(seed):
    """Seven candidates in six projects. The ring keeps every trip on some route."""
    rng = np.random.default_rng(seed)
    case = random_case(seed, extra_links=9, pairs=6, awkward=seed % 4 == 3)
    for link in case["links"][5:12]:
        link["build_cost"] = int(rng.integers(0, 6))
    case["links"][5]["project"] = case["links"][6]["project"] = "both"
    return case


def extreme(case, seed, rescaled=True):
    """The case in a jam of up to many thousand times free flow, with mixed powers and odd units."""
    rng = np.random.default_rng([seed, 1])
    sizes = [10.0 ** rng.choice(powers) for powers in ([-3, 0, 6], [-4, 0, 3], [-9, 0, 12])]
    flow, time, money = sizes if rescaled else (1, 1, 1)
    for link in case["links"]:
        link["capacity"] *= flow
        link["free_flow_time"] *= time * 10 ** rng.uniform(-1, 1)
        link["power"] = rng.choice([0.1, 0.5, 1, 1.01, 4, 8, 12])
        for name in {"lane_cost", "expand_cost", "build_cost"} & set(link):
            link[name] *= money
        if "expand_max" in link:
            link["expand_max"] *= flow
            link["expand_cost"] /= flow ** link["expand_power"]
    jam = rng.choice([1, 3, 10, 30])
    for pair in case["demand"]:
        pair["demand"] *= flow * jam
    return case, SimpleNamespace(flow=flow, time=time, money=money)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path

"""Lists and scores the layouts of a few streets. It shares no code with the package."""

import itertools

import networkx as nx
import numpy as np
from oracle import Oracle
from scipy.optimize import brentq


def layouts(streets, budget, symmetric):
    """Those that are affordable and connected, each with its cost."""

    def options(street):
        lanes, build = street["lanes"], street.get("build_cost")
        sizes = [(lanes, 0)] if build is None else [(0, 0), (lanes, build)]
        if "widen_cost" in street:
            sizes.append((lanes + 2, street["widen_cost"]))
        return [
            ((forward, total - forward), cost)
            for total, cost in sizes
            for forward in range(total + 1)
            if not symmetric or forward in (0, total) or 2 * forward == total
        ]

    for choice in itertools.product(*map(options, streets)):
        lanes, costs = zip(*choice, strict=True)
        graph = nx.DiGraph([(link["from"], link["to"]) for link in links_of(streets, lanes)])
        if sum(costs) <= budget and nx.is_strongly_connected(graph):
            yield [list(pair) for pair in lanes], sum(costs)


def links_of(streets, layout):
    return [
        {
            "from": tail,
            "to": head,
            "free_flow_time": street["free_flow_time"],
            "capacity": lanes * street["lane_capacity"],
            "b": 0.15,
            "power": 4,
        }
        for street, pair in zip(streets, layout, strict=True)
        for (tail, head), lanes in zip(
            itertools.permutations((street["from"], street["to"])), pair, strict=True
        )
        if lanes
    ]


def reserve(case):
    def overload(multiplier):
        oracle = Oracle(case)
        oracle.trips = multiplier * oracle.trips
        return (oracle.equilibrium() / oracle.column("capacity")).max() - 1

    high = next(step / 2 for step in itertools.count(1) if overload(step / 2) > 1e-7)
    return brentq(lambda m: overload(m) - 1e-7, max(high - 0.5, 1e-3), high, xtol=1e-8)


def objectives(streets, demand, layout):
    case = {"links": links_of(streets, layout), "demand": demand}
    oracle = Oracle(case)

    def least(times):
        graph = nx.DiGraph()
        for link, time in zip(case["links"], times, strict=True):
            graph.add_edge(link["from"], link["to"], weight=time)
        return dict(nx.all_pairs_dijkstra_path_length(graph))

    busy, free = least(oracle.time(oracle.equilibrium())), least(oracle.column("free_flow_time"))
    pairs = [(row["origin"], row["destination"]) for row in demand]
    delay_ratio = np.mean([busy[a][b] / free[a][b] for a, b in pairs])
    return reserve(case), delay_ratio, max(0, *(busy[a][b] - busy[b][a] for a, b in pairs))

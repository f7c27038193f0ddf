"""Layouts of networks in which not every node can reach every other."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import roadwright as rw


def ramps(seed):
    """A ring, a one-way street that leads only into it, and one that leads only out."""
    rng = np.random.default_rng(seed)
    ends = [(0, 1), (1, 0), (1, 2), (2, 1), (2, 0), (3, 0), (2, 4), (1, 5), (5, 1)]
    links = pd.DataFrame(ends, columns=["from", "to"]).assign(
        free_flow_time=rng.uniform(1, 5, len(ends)), capacity=rng.uniform(5, 20, len(ends)), lanes=1
    )
    pairs = [(0, 2), (3, 1), (1, 4), (5, 0)]
    return links, {pairs[k]: rng.uniform(1, 9) for k in rng.permutation(4)[: 1 + seed % 4]}


def has_way(arcs, pair):
    graph = nx.DiGraph(arcs)
    return all(map(graph.has_node, pair)) and nx.has_path(graph, *pair)


def feasible_count(links, trips):
    today = list(zip(links["from"], links["to"], strict=True))
    needed = [*trips, *(pair[::-1] for pair in trips if has_way(today, pair[::-1]))]
    ways = [
        [[(a, b)], [(b, a)]] + [[(a, b), (b, a)]] * ((b, a) in today)
        for a, b in today
        if a < b or (b, a) not in today
    ]
    layouts = (list(itertools.chain(*each)) for each in itertools.product(*ways))
    return sum(all(has_way(arcs, pair) for pair in needed) for arcs in layouts)


@pytest.mark.parametrize("seed", range(8))
def test_only_the_ways_that_trips_need_are_kept(seed):
    links, trips = ramps(seed)
    result = rw.layout(links, demand=trips, method="exact")
    assert result.feasible == feasible_count(links, trips)
    assert np.isfinite(result.front["imbalance"]).all()
    assert any("need only keep a route" in warning for warning in result.warnings)
    model = rw.solve(rw.formulate(links, "layout", demand=trips))
    assert model.objective <= result.front["reserve"].max() + 1e-6 <= model.bound + 2e-6


def test_a_layout_that_takes_away_the_way_back_is_refused(folder):
    own = folder(own="from,to,forward,backward\n1,5,0,2\n") / "own.csv"
    with pytest.raises(rw.InputError, match="no way from 0 to 5, which trips need"):
        rw.layout(ramps(0)[0], demand={(5, 0): 3}, score=own)


def test_a_large_network_gets_lanes_at_its_bottleneck():
    grid = nx.grid_2d_graph(11, 11).to_directed()
    ends = [(11 * a + b, 11 * c + d) for (a, b), (c, d) in grid.edges] + [(120, 121), (121, 120)]
    links = pd.DataFrame(ends, columns=["from", "to"]).assign(free_flow_time=1.0, lanes=2)
    links["capacity"] = np.where(links[["from", "to"]].max(axis=1) == 121, 20, 1000)
    result = rw.layout(links, demand={(0, 121): 10}, evaluations=4)
    assert result.today["reserve"] == pytest.approx(2)
    assert result.front["reserve"].max() == pytest.approx(3)

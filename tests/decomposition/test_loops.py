import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadwright.decomposition.cuts import Cuts
from roadwright.decomposition.tree import SearchTree


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=1, max_size=7))
def test_the_bound_of_a_tree_holds_at_every_node_of_a_knapsack(items):
    def best(choices):
        return -max(sum(v for v, _ in c) for c in choices if sum(w for _, w in c) <= 12)

    least = best(
        list(itertools.compress(items, c)) for c in itertools.product((0, 1), repeat=len(items))
    )
    tree = SearchTree(-math.inf, (0, 0, 0))
    while tree:
        assert tree.bound <= least
        _, (depth, value, weight) = tree.pop()
        if depth == len(items):
            tree.close(-value)
            continue
        rest = sum(v for v, _ in items[depth + 1 :])
        for v, w in ((0, 0), items[depth]):
            if weight + w <= 12:
                tree.push(-(value + v + rest), (depth + 1, value + v, weight + w))
    assert tree.bound == least


@pytest.mark.parametrize("clip", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_cuts_lie_under_a_convex_function(seed, clip):
    rng = np.random.default_rng(seed)
    least, room = rng.integers(0, 2, 3).astype(float), rng.integers(0, 3, 3).astype(float)
    weights = rng.choice([1e-12, 1.0, 50.0], 3)
    designs = least + np.array([*itertools.product(*(range(int(r) + 1) for r in room))])
    values = 1 + (weights / (1 + designs)).sum(axis=1)
    cuts = Cuts(least, room)
    for key, (design, value) in enumerate(zip(designs, values, strict=True)):
        gain = weights / (1 + design) ** 2
        assert cuts.add(key, design, value, gain) <= values.min() + 1e-12
        assert cuts.add(key, design, value, gain) is None
    base = values.min() - 1e-6
    levels, gains = cuts.rows(base, 2.0, clip=clip)
    assert 2 * (levels - designs @ gains.T).max(axis=1) == pytest.approx(values) or clip
    assert (2 * (levels - designs @ gains.T).max(axis=1) <= values + 1e-12).all()

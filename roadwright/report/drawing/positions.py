"""Where to draw each node: at its coordinates or, without them, by the shape of the network."""

import numpy as np

from roadwright.network import Flags, Floats, Network
from roadwright.network.geometry import looks_like_degrees

_LANDMARKS = 40
_MOST_REFINED = 150  # nodes; the refinement's work grows with their square


def linked_nodes(network: Network) -> Flags:
    ends = np.concatenate([network.links.tail, network.links.head])
    return np.bincount(ends, minlength=len(network.nodes)) > 0


def has_coordinates(network: Network) -> bool:
    points = np.column_stack([network.nodes.x, network.nodes.y])[linked_nodes(network)]
    return bool(np.isfinite(points).all() and np.ptp(points, axis=0).any())


def positions(network: Network) -> Floats:
    """A row of x and y for each node, with y upwards. A node with no link may have NaN."""
    if not has_coordinates(network):
        return _lay_out(network)
    x, y = network.nodes.x, network.nodes.y
    if looks_like_degrees(x, y):
        x = x * np.cos(np.radians(np.nanmean(y)))
    return np.column_stack([x, y])


def _lay_out(network: Network) -> Floats:
    """Multidimensional scaling on the distances from a few landmarks, in links."""
    import networkx as nx

    graph = nx.Graph(zip(network.links.tail.tolist(), network.links.head.tolist(), strict=True))
    parts = [min(part) for part in nx.connected_components(graph)]
    nx.add_path(graph, parts)  # strings separate parts together, so that all distances are finite
    nodes = list(graph)
    distances: list[list[int]] = []
    for _ in range(min(_LANDMARKS, len(nodes))):
        farthest = nodes[np.argmax(np.min(distances, axis=0))] if distances else nodes[0]
        hops = nx.single_source_shortest_path_length(graph, farthest)
        distances.append([hops[node] for node in nodes])
    squares = np.square(distances, dtype=np.float64).T
    squares -= squares.mean(axis=0) + squares.mean(axis=1, keepdims=True) - squares.mean()
    axes, spread, _ = np.linalg.svd(squares, full_matrices=False)
    points = axes[:, :2] * np.sqrt(spread[:2])
    if len(nodes) <= _MOST_REFINED:
        points += np.random.default_rng(0).normal(0, 0.02, points.shape)  # parts twin nodes
        refined = nx.kamada_kawai_layout(graph, pos=dict(zip(nodes, points, strict=True)))
        points = np.array([refined[node] for node in nodes])
    placed = np.full((len(network.nodes), 2), np.nan)
    placed[nodes] = points
    return placed

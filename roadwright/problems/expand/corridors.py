"""The widened links, gathered into corridors."""

from collections import defaultdict

import numpy as np

from roadwright.network import Network
from roadwright.network.lanes import find_lanes
from roadwright.network.roads import Roads
from roadwright.report.view import Columns, Excerpt


def corridors(network: Network, table: Columns) -> Excerpt:
    """Widened links of one name that follow each other with no branch, the dearest first."""
    import networkx as nx  # slow to import

    links, added, spent = network.links, np.array(table["added"]), np.array(table["investment"])
    meeting = defaultdict[object, list[tuple[int, int]]](list)
    joined = nx.utils.UnionFind(np.flatnonzero(added > 0).tolist())
    for link in list(joined):
        for node, other in (
            (links.tail[link], links.head[link]),
            (links.head[link], links.tail[link]),
        ):
            meeting[node, links.name[link]].append((other, link))
            meeting[node, other, links.name[link]].append((other, link))
    for own in meeting.values():
        if len({other for other, _ in own}) <= 2:
            joined.union(*(link for _, link in own))
    groups = sorted(
        (sorted(own) for own in joined.to_sets()), key=lambda own: (-spent[own].sum(), own)
    )
    roads = Roads(network, tuple(map(np.array, groups)), ())
    ends, lanes = list(map(roads.ends, range(len(groups)))), added / find_lanes(links).capacity
    names = [
        f"{links.name[own[0]]} ({a} to {b})" if links.name[own[0]] else f"{a} to {b}"
        for own, (a, b) in zip(groups, ends, strict=True)
    ]
    columns: Columns = {
        "corridor": names,
        "links": list(map(len, groups)),
        "added": [float(added[own].mean()) for own in groups],
        "in_lanes": [float(lanes[own].mean()) for own in groups],
        "investment": [float(spent[own].sum()) for own in groups],
    }
    return Excerpt("Corridors, with the mean capacity added to a link", columns, groups)

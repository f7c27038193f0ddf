"""Harmony search, bee colony and differential evolution: 20 runs each, to the paper's stop rule."""

from pathlib import Path

import numpy as np

import roadwright as rw
from papers.tables import head, row

METHODS = ("hs", "abc", "de")
# By the two demands: each method's best, mean and mean count of assignments, from Table 3.
SMALL = {
    (5, 10): [(190.61, 191.11, 12910), (189.59, 190.78, 4231), (189.40, 190.56, 1020)],
    (10, 20): [(491.75, 492.02, 8090), (489.01, 490.69, 2098), (487.80, 488.41, 1810)],
    (15, 25): [(734.00, 735.15, 4216), (736.38, 737.41, 1591), (728.14, 729.47, 1120)],
}
SIOUX_FALLS = [(81.80, 81.97), (81.78, 82.02), (81.60, 81.76)]
# Tables 5 and 6: the objective, and the capacity added to each of the `LINKS`.
LINKS = ("16", "17", "19", "20", "25", "26", "29", "39", "48", "74")
DESIGNS = {
    "HJ": (81.77, [3.8, 3.6, 3.8, 2.4, 2.8, 1.4, 3.2, 4.0, 4.0, 4.0]),
    "EDO": (83.47, [4.59, 1.52, 5.45, 2.33, 1.27, 2.33, 0.41, 4.59, 2.71, 2.71]),
    "SA": (80.87, [5.38, 2.26, 5.50, 2.01, 2.64, 2.47, 4.54, 4.45, 4.21, 4.67]),
    "AL": (81.75, [5.5728, 1.6343, 5.6228, 1.6443, 3.1437, 3.2837, 7.6519, 3.8035, 7.382, 3.6935]),
    "GP": (82.71, [4.8693, 4.8941, 1.8694, 1.5279, 2.7168, 2.7102, 6.2455, 5.0335, 3.7597, 3.5665]),
    "CG": (82.53, [4.7691, 4.8605, 3.0706, 2.6836, 2.8397, 2.9754, 5.6823, 4.2726, 4.4026, 5.5183]),
    "QNEW": (83.08,
             [4.9776, 5.0287, 1.9412, 2.1617, 2.6333, 2.7923, 5.7462, 5.6519, 4.5738, 4.1747]),
    "PT": (82.53, [5.0237, 5.2158, 1.8298, 1.5747, 2.7947, 2.6639, 6.1879, 4.9624, 4.0674, 3.9199]),
    "GA": (81.74, [5.17, 2.94, 4.72, 1.76, 2.39, 2.91, 2.92, 5.99, 3.63, 4.43]),
    "HS": (81.80, [5.8057, 2.8516, 4.4821, 2.2265, 4.5586, 3.1673, 3.1774, 4.7492, 2.6648, 5.4052]),
    "ABC": (81.78,
            [5.9129, 1.9505, 4.8668, 1.7556, 2.5498, 2.9854, 3.6906, 3.7716, 3.0216, 4.9115]),
    "DE": (81.60, [5.1546, 1.6531, 5.8942, 1.2921, 2.5883, 1.6994, 3.3243, 5.1140, 3.2682, 4.5044]),
}  # fmt: skip


def repeat(data: Path) -> None:
    sioux_falls = rw.load(data / "sioux-falls-cndp")
    cases = {
        f"demand {a} and {b}": (rw.load("harker-friesz", demand={("1", "6"): a, ("6", "1"): b}), z)
        for (a, b), z in SMALL.items()
    }
    cases["Sioux Falls"] = sioux_falls, SIOUX_FALLS
    columns = ("case", "method", "paper", "ours", "lower bound")
    head("Best, mean, and mean count of assignments:", *columns)
    for name, (network, printed) in cases.items():
        ours = rw.compare(network, methods=METHODS, runs=20).methods.itertuples()
        bound = rw.expand(network, method="exact", gap=0.005, time_limit=60).bound
        for found, theirs in zip(ours, printed, strict=True):
            mine = (found.best, found.mean, round(found.evaluations))
            row(
                name, found.method, _cell(theirs), _cell(mine), f"{np.floor(100 * bound) / 100:.2f}"
            )

    head("The printed designs for Sioux Falls, scored again:", "", *DESIGNS)
    row("printed", *(f"{value:.2f}" for value, _ in DESIGNS.values()))
    row("at equilibrium", *(f"{_score(sioux_falls, added):.2f}" for _, added in DESIGNS.values()))
    swapped = ([y[0], y[2], y[1], *y[3:]] if y[1] > y[2] else None for _, y in DESIGNS.values())
    row("links 17 and 19 swapped", *(f"{_score(sioux_falls, y):.2f}" if y else "" for y in swapped))


def _cell(figures: tuple[float, ...]) -> str:
    return "; ".join(f"{x:,}" if isinstance(x, int) else f"{x:.2f}" for x in figures)


def _score(network: rw.Network, added: list[float]) -> float:
    graph, more, cost = rw.to_networkx(network), dict(zip(LINKS, added, strict=True)), 0.0
    for _, _, link in graph.edges(data=True):
        if link["id"] in more:
            link["capacity"] += more[link["id"]]
            cost += link["expand_cost"] * more[link["id"]] ** 2
    return rw.assign(graph, gap=1e-10).total_time + cost

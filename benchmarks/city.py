"""A synthetic city of any size: a grid with arterials, and trips between all its zones."""

from pathlib import Path

import numpy as np
import pandas as pd

_ARTERIAL_EVERY = 8  # streets
_MEAN_LOAD = 0.5  # of all capacity, if every trip took the fewest blocks


def write_city(folder: Path, links: int, zones: int, seed: int = 0) -> None:
    """A CSV folder with at least that many links. Times are in minutes."""
    rng, side = np.random.default_rng(seed), int(np.ceil(0.5 + np.sqrt(links / 4 + 0.25)))
    node = np.arange(side * side).reshape(side, side)
    # The streets along each row, then those along each column, and then the same the other way.
    near = np.concatenate([node[:, :-1].ravel(), node.T[:, :-1].ravel()])
    far = np.concatenate([node[:, 1:].ravel(), node.T[:, 1:].ravel()])
    arterial = np.tile(np.repeat(np.arange(side) % _ARTERIAL_EVERY == 0, side - 1), 4)
    capacity = np.where(arterial, 3600, 900) * rng.uniform(0.8, 1.2, len(arterial))
    time = np.where(arterial, 0.3, 0.5) * rng.uniform(0.8, 1.2, len(arterial))
    ends = {"from": np.append(near, far), "to": np.append(far, near)}
    table = pd.DataFrame({**ends, "free_flow_time": time.round(4), "capacity": capacity.round()})
    table.to_csv(folder / "links.csv", index=False)

    # A gravity model, in which trips thin out over a fifth of the city's width.
    zone, size = rng.choice(side * side, zones, replace=False), rng.uniform(0.5, 1.5, zones)
    origin, destination = np.nonzero(~np.eye(zones, dtype=bool))
    blocks = sum(np.abs(axis[origin] - axis[destination]) for axis in divmod(zone, side))
    trips = size[origin] * size[destination] * np.exp(-5 * blocks / side)
    trips *= _MEAN_LOAD * capacity.sum() / (trips * blocks).sum()
    demand = {"origin": zone[origin], "destination": zone[destination], "demand": trips}
    pd.DataFrame(demand).to_csv(folder / "demand.csv", index=False, float_format="%.5g")

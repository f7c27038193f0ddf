"""A model's data as named parameters."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from roadwright.network import Floats, Links
from roadwright.network.indexing import by_link

Tables = Mapping[str, Mapping[Any, float]]  # for each parameter's name, its values by index


def add_link_data(model: Any, index: Any, links: Links, **columns: Floats) -> None:
    """A parameter for each column, over a set of the links."""
    for name, column in columns.items():
        values = by_link(links, column)
        model.add_component(name, pyo.Param(index, initialize={a: values[a] for a in index}))


def numbered(links: Links, rows: Floats, first: int = 0) -> dict[tuple[str, int], float]:
    """By link and the number of the row."""
    own = by_link(links, rows).items()
    return {(a, k): value for a, column in own for k, value in enumerate(column, first)}


def store(model: Any, tables: Tables) -> None:
    """Gives mutable parameters their values. A table may have more entries than its parameter."""
    for name, table in tables.items():
        parameter = model.component(name)
        parameter.store_values({index: table[index] for index in parameter.index_set()})


def add_demand_scale(model: Any, scale: float) -> None:
    model.demand_scale = pyo.Param(initialize=scale, mutable=True)

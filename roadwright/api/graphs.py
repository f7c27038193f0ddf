"""Networks and results as NetworkX graphs."""

from typing import TYPE_CHECKING

from roadwright.instances.formats.graph_export import as_graph
from roadwright.instances.load import load
from roadwright.network import Network
from roadwright.problems.result import Result, as_driven

if TYPE_CHECKING:
    import networkx as nx


def to_networkx(source: Network | Result) -> "nx.MultiDiGraph":
    """A network, or a result's with its flows, as a graph that `load` takes back."""
    if isinstance(source, Result):
        return as_graph(as_driven(source), source._tables["links"])
    return as_graph(load(source), {})

"""The data: nodes, links, demand, volume-delay functions and checks. No files or solvers."""

from roadwright.network.arrays import Flags, Floats, Integers, dot
from roadwright.network.doubts import data_warnings
from roadwright.network.model import Demand, Links, Network, Nodes, Streets
from roadwright.network.routing import Routing, cost_vdf
from roadwright.network.settings import amount, check_choice, flag, whole
from roadwright.network.vdf import Vdf, time_vdf

__all__ = [
    "Demand",
    "Flags",
    "Floats",
    "Integers",
    "Links",
    "Network",
    "Nodes",
    "Routing",
    "Streets",
    "Vdf",
    "amount",
    "check_choice",
    "cost_vdf",
    "data_warnings",
    "dot",
    "flag",
    "time_vdf",
    "whole",
]

"""Road network design with proven bounds.

    import roadwright as rw

    plan = rw.expand(rw.load("harker-friesz"))
    plan.save("plan.html")

The names here are the whole public interface. The modules below them may change.
"""

import importlib
from typing import TYPE_CHECKING

from roadwright.errors import InputError, SolverError
from roadwright.version import __version__

__all__ = [
    "Benders",
    "Check",
    "Export",
    "InputError",
    "Minimum",
    "Network",
    "Progress",
    "Result",
    "SolverError",
    "__version__",
    "assign",
    "check",
    "compare",
    "expand",
    "export",
    "formulate",
    "fortify",
    "gravity",
    "init",
    "layout",
    "load",
    "measure_fronts",
    "minimize",
    "rank",
    "read_result",
    "reserve",
    "select",
    "sensitivity",
    "solve",
    "stress",
    "to_networkx",
]

if TYPE_CHECKING:
    from roadwright.api.benders import Benders
    from roadwright.api.check import Check, check
    from roadwright.api.example import init
    from roadwright.api.export import Export, export
    from roadwright.api.formulate import formulate, solve
    from roadwright.api.graphs import to_networkx
    from roadwright.api.minimize import Minimum, minimize
    from roadwright.api.saved import read_result
    from roadwright.comparison.solve import compare
    from roadwright.instances.gravity import gravity
    from roadwright.instances.load import load
    from roadwright.network.model import Network
    from roadwright.problems.assign.sensitivity import sensitivity
    from roadwright.problems.assign.solve import assign
    from roadwright.problems.expand.solve import expand
    from roadwright.problems.fortify.solve import fortify
    from roadwright.problems.layout.fronts import measure_fronts
    from roadwright.problems.layout.solve import layout
    from roadwright.problems.rank.solve import rank
    from roadwright.problems.reserve.solve import reserve
    from roadwright.problems.result import Result
    from roadwright.problems.run import Progress
    from roadwright.problems.select.solve import select
    from roadwright.problems.stress.solve import stress
else:
    # Imported on first use, so that `roadwright --help` does not wait for NumPy and Numba.
    _HOMES = {
        "Network": "network.model",
        "Progress": "problems.run",
        "gravity": "instances.gravity",
        "load": "instances.load",
        "measure_fronts": "problems.layout.fronts",
        "sensitivity": "problems.assign.sensitivity",
        **dict.fromkeys(["Minimum", "minimize"], "api.minimize"),
        "Result": "problems.result",
        "read_result": "api.saved",
        "to_networkx": "api.graphs",
        **dict.fromkeys(["Check", "check"], "api.check"),
        **dict.fromkeys(["Export", "export"], "api.export"),
        **dict.fromkeys(["formulate", "solve"], "api.formulate"),
        "Benders": "api.benders",
        "init": "api.example",
    }

    def __getattr__(name: str) -> object:
        from roadwright.api import COMMANDS

        if name in COMMANDS:
            return COMMANDS[name].solve
        if name not in _HOMES:
            raise AttributeError(f"module 'roadwright' has no attribute {name!r}")
        return getattr(importlib.import_module(f"roadwright.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)

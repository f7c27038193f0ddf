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
    "read_result",
    "reserve",
    "select",
    "sensitivity",
    "solve",
    "stress",
    "to_networkx",
]

if TYPE_CHECKING:
    from roadwright.api import (
        Result,
        assign,
        compare,
        expand,
        fortify,
        layout,
        read_result,
        reserve,
        select,
        solve,
        stress,
        to_networkx,
    )
    from roadwright.instances.gravity import gravity
    from roadwright.instances.load import load
    from roadwright.network.model import Network
    from roadwright.report.example import init
    from roadwright.report.export import Export, export
    from roadwright.studies.check import Check, check
    from roadwright.studies.formulate import formulate
    from roadwright.studies.fronts import measure_fronts
    from roadwright.studies.minimize import Minimum, minimize
    from roadwright.studies.run import Progress
    from roadwright.studies.sensitivity import sensitivity
else:
    # Imported on first use, so that `roadwright --help` does not wait for NumPy and Numba.
    _HOMES = {
        "Network": "network.model",
        "Progress": "studies.run",
        "gravity": "instances.gravity",
        "load": "instances.load",
        "measure_fronts": "studies.fronts",
        "sensitivity": "studies.sensitivity",
        **dict.fromkeys(["Minimum", "minimize"], "studies.minimize"),
        **dict.fromkeys(["Result", "assign", "expand", "fortify"], "api"),
        **dict.fromkeys(["layout", "reserve", "select", "stress"], "api"),
        **dict.fromkeys(["compare", "read_result", "solve", "to_networkx"], "api"),
        **dict.fromkeys(["Check", "check"], "studies.check"),
        **dict.fromkeys(["Export", "export"], "report.export"),
        "formulate": "studies.formulate",
        "init": "report.example",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'roadwright' has no attribute {name!r}")
        return getattr(importlib.import_module(f"roadwright.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)

"""How `compare` scores a problem's runs. A problem whose objective will not do has a subclass."""

from collections.abc import Mapping
from typing import Any

from roadwright.network import Network
from roadwright.problems.result import Result
from roadwright.report.view import Columns

Record = dict[str, Any]  # of one run, as a worker sends it back and a log keeps it
Records = dict[str, list[Record]]  # the finished runs of each method that has any, by seed


class Criterion:
    value_name = curve_name = "objective"
    effort = "solve"  # what an evaluation is

    def record(self, result: Result, keywords: Mapping[str, Any]) -> Record:
        """The run's `value`, and anything else that `measure` needs."""
        return {"value": result.objective}

    def reference(self, network: Network, settings: Mapping[str, Any]) -> dict[str, Any] | None:
        """The keywords of one run of `exact`, free of the limits, to measure the others by."""
        return None

    def measure(self, network: Network, runs: Records, reference: Record | None) -> Columns:
        """The columns that each method gains. It may set each run's `value`."""
        return {}

"""How `compare` scores a design: by its worst loss, which `stress` finds alike for all."""

from collections.abc import Mapping
from typing import Any

from roadwright.problems.criterion import Criterion, Record
from roadwright.problems.result import Result
from roadwright.problems.stress.solve import stress


class WorstLoss(Criterion):
    def record(self, result: Result, keywords: Mapping[str, Any]) -> Record:
        """A method that looks less hard for that loss must not seem the better for it."""
        if result.status == "interrupted":
            return super().record(result, keywords)
        names = ("loss", "closures", "model", "unserved_cost", "prices", "blocks", "time_limit")
        worst = stress(result.designed(), **{n: keywords[n] for n in names if n in keywords})
        return {"value": max(result.objective or 0.0, worst.objective or 0.0)}

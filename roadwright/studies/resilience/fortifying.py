"""One run of `fortify`: its method, its record of bounds, and its answer."""

from typing import Any

import numpy as np

from roadwright.decomposition.benders import Contest, benders, greedy
from roadwright.decomposition.cuts import Master, Rules
from roadwright.decomposition.fortress import ExactSearch
from roadwright.heuristics.stop import Meter, Stop
from roadwright.heuristics.threat import Hazard
from roadwright.models.flow_program import FlowProgram
from roadwright.network.arrays import dot
from roadwright.network.lanes import Lanes
from roadwright.studies.resilience.setup import under_worst_loss
from roadwright.studies.result import Answer, Status, relative_distance
from roadwright.studies.run import Run


class Fortifying:
    def __init__(
        self,
        program: FlowProgram,
        lanes: Lanes,
        settings: dict[str, Any],
        run: Run,
        rules: Rules | None = None,
    ) -> None:
        self._settings, self._run, self._method = settings, run, settings["method"]
        self._meter = Meter(lambda: run.stopped, settings["evaluations"])
        self._hazard = Hazard(program, lanes, settings["loss"], self._meter)
        self.master = Master(self._hazard, settings["budget"], rules)
        self._contest = Contest(self._hazard, self.master, self._record)
        self._history: list[dict[str, Any]] = []
        self._meter.on_solve = self._report

    def solve(self, warnings: tuple[str, ...]) -> Answer:
        contest, settings = self._contest, self._settings
        status: Status = "converged"
        try:
            if self._method == "exact":
                ExactSearch(contest, settings["gap"], settings["formulation"]).run()
            elif self._method == "benders":
                benders(contest, settings["gap"])
            else:
                greedy(contest)
        except Stop as stop:
            status = stop.status
            self._record()
        floor, ceiling = self._bounds()
        if self._run.interrupted:
            status = "interrupted"
        elif floor is not None and ceiling is not None:
            status = "optimal" if relative_distance(ceiling, floor) <= settings["gap"] else "limit"
        return self._answer(status, warnings)

    def _bounds(self) -> tuple[float | None, float | None]:
        """The floor and the ceiling, where the method proves them."""
        chosen = self._contest.chosen
        # A run that is cut short may not yet have met the loss that its floor rests on. Any lower
        # number is a floor too, and this one keeps the three figures in order.
        floor = min(self.master.floor, chosen.worst.cost)
        return (
            None if self._method == "greedy" else floor,
            chosen.ceiling if self._method == "exact" else None,
        )

    def _record(self) -> None:
        floor, ceiling = self._bounds()
        row = {"iteration": len(self._history) + 1, "seconds": self._run.seconds, "floor": floor}
        row |= {"objective": self._contest.chosen.worst.cost, "ceiling": ceiling}
        self._history.append(row)
        self._report(row["iteration"])

    def _report(self, iteration: Any = None) -> None:
        floor, ceiling = self._bounds()
        self._run.report(
            f"iteration {len(self._history) + (iteration is None)}",
            iteration=iteration,
            evaluations=self._meter.evaluations,
            objective=self._contest.chosen.worst.cost,
            bound=floor,
            ceiling=ceiling,
        )

    def _answer(self, status: Status, warnings: tuple[str, ...]) -> Answer:
        chosen, (floor, ceiling) = self._contest.chosen, self._bounds()
        links, total_time = under_worst_loss(
            chosen, self._contest.today.worst.flows, lanes_added=chosen.added
        )
        tables = {"links": links}
        widened, names = np.flatnonzero(chosen.added), ("id", "from", "to", "lanes_added")
        tables["design"] = {name: [links[name][row] for row in widened] for name in names}
        if self._history and floor is not None:
            tables["history"] = {
                key: [row[key] for row in self._history] for key in self._history[0]
            }
        if ceiling is None:
            warnings += (
                "The losses come from a heuristic, so a worse one for this design may exist. "
                "--method exact proves a ceiling.",
            )
        return Answer(
            study="fortify",
            network=self._hazard.program.network,
            status=status,
            objective=chosen.worst.cost,
            bound=floor,
            ceiling=ceiling,
            seconds=self._run.seconds,
            evaluations=self._meter.evaluations,
            total_time=total_time,
            objective_before=self._contest.today.worst.cost,
            investment=dot(self._hazard.lanes.cost, chosen.added),
            settings=self._settings,
            warnings=warnings,
            _tables=tables,
        )

"""One budget from start to result: the method's run, the last score and the appraisal."""

from typing import Any

from roadwright.network import data_warnings
from roadwright.problems.claims import ROUNDING
from roadwright.problems.result import Status, relative_distance
from roadwright.problems.run import Run
from roadwright.problems.select.appraisal import appraise
from roadwright.problems.select.evaluator import Evaluator
from roadwright.problems.select.methods import Method
from roadwright.problems.select.result import SelectResult
from roadwright.problems.select.scores import Scores
from roadwright.problems.select.tables import choice_figures
from roadwright.report.tables import history_table
from roadwright.stop import Reason, SolveCounter, Stop, overdue
from roadwright.wording import count

_RESCORED = 1e-8
_FOR_APPRAISAL = 0.4  # the most of the time limit that is held back for it


class Study:
    def __init__(
        self, scores: Scores, budget: float, method: Method, run: Run, settings: dict[str, Any]
    ) -> None:
        self._scores, self._method, self._run, self._settings = scores, method, run, settings
        # The local search's last margins are the appraisal, so it needs no time of its own.
        is_due = not settings["no_appraisal"] and settings["method"] != "search"
        needed = is_due * len(scores.scorer.projects) * scores.seconds
        self._until = max(run.time_limit - needed, (1 - _FOR_APPRAISAL) * run.time_limit)
        self._counter = SolveCounter(self._stopped, settings["evaluations"], reserved=1)
        self._counter.on_solve = lambda: self._report("choosing")
        for_npv = settings["objective"] == "npv"
        self._evaluator = Evaluator(scores, budget, self._counter, method.flows, for_npv=for_npv)

    def solve(self, notes: list[str]) -> SelectResult:
        evaluator, scores, settings = self._evaluator, self._scores, self._settings
        status: Status = "converged"
        try:
            self._method.run(evaluator)
        except Stop as stop:
            status = stop.status
        may_score = self._counter.evaluations != settings["evaluations"]
        choice, solved = evaluator.finish(rescore=may_score)
        value, bound = evaluator.value_of(choice, solved.score), evaluator.bound
        # Two scores of one choice differ by rounding, which may be much beside a small NPV.
        is_same = bound >= evaluator.least and relative_distance(value, bound) <= _RESCORED
        if is_same or 0 <= bound - value <= ROUNDING * value:
            bound = value
        objective, bound = evaluator.as_objective(value), evaluator.as_objective(bound)
        if status == "converged" and relative_distance(objective, bound) <= settings["gap"]:
            status = "optimal"
        figures: dict[str, Any] = choice_figures(scores, choice, solved) | {"objective": objective}
        tables, notes = figures["_tables"], [*notes, *evaluator.notes]
        if evaluator.cost_weight:
            least = min(evaluator.least_time(), solved.score.total)
            figures["benefit_bound"] = scores.today.score.total - least
        if not settings["no_appraisal"]:
            columns, ranking = appraise(evaluator, choice, solved, self._appraisal_stopped)
            tables["projects"] |= columns
            figures |= ranking
            if missing := columns["benefit_in_plan"].count(None):
                notes.append(
                    f"The run was stopped before {count(missing, 'project')} had been appraised."
                )
        history = evaluator.history.items()
        tables["history"] = history_table(
            {at: (evaluator.as_objective(a), evaluator.as_objective(b)) for at, (a, b) in history}
        )
        return SelectResult(
            network=(network := evaluator.projects.network),
            status="interrupted" if self._run.interrupted else status,
            bound=bound,
            seconds=self._run.seconds,
            evaluations=self._counter.evaluations,
            settings=settings,
            warnings=(*data_warnings(network), *notes),
            **figures,
            **evaluator.model_figures,
        )

    def _stopped(self) -> Reason | None:
        return self._run.stopped or ("limit" if self._run.seconds >= self._until else None)

    def _appraisal_stopped(self) -> bool:
        self._report("appraising")
        return self._run.interrupted or overdue()

    def _report(self, stage: str) -> None:
        evaluator = self._evaluator
        objective, bound = map(evaluator.as_objective, (evaluator.least, evaluator.bound))
        self._run.report(
            stage, evaluations=self._counter.evaluations, objective=objective, bound=bound
        )

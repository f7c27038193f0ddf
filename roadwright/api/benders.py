"""`fortify`'s loop, to be stepped by hand."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from roadwright.api.formulate import request
from roadwright.errors import InputError
from roadwright.network import amount
from roadwright.problems.result import relative_distance
from roadwright.problems.run import Run
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.wording import count, figure


class Benders:
    """Benders' method on a `fortify` model: `master`, `subproblem` and `cut`, in turn.

    Args:
        model: From `formulate`, with any changes and no cuts. It gains the cuts.
        solver: For the master and the subproblems, as for `solve`.
        solver_option: Its own options by name.
        gap: To which each subproblem is proved. Each master is solved to a tenth of it.

    Attributes:
        bound: The last master's bound on the model's optimum.
        best: The least objective that is proved for any design so far.
        design: The lanes added by that design, by link.
        loss: The lanes lost in the last subproblem's worst case, by link.
    """

    def __init__(
        self,
        model: Any,
        solver: Any = None,
        *,
        solver_option: SolverOptions | None = None,
        gap: float = 1e-6,
    ) -> None:
        from roadwright.problems.formulation.changes import data_of  # Pyomo is slow to import
        from roadwright.problems.fortify.formulation import Fortification

        choice = Solver.checked(solver, solver_option, None)
        formulated, asked = request(model, choice, gap, Run(None, None))
        if not isinstance(formulated, Fortification):
            raise InputError('Benders takes the model of formulate(network, "fortify", ...).')
        if len(model.cuts):
            raise InputError(
                "The model has cuts already, which may be for other data. Call model.cuts.clear()."
            )
        self._steps, self._gap = formulated.steps(asked), asked.gap
        self._model, self._ids = model, formulated.network.links.id
        self._data = data_of(model)
        self._last: dict[str, float] | None = None
        self._attacker: Any = None
        self.bound: float | None = None
        self.best: float | None = None
        self.design: dict[str, float] = {}
        self.loss: dict[str, float] = {}

    @property
    def gap(self) -> float:
        """Between `bound` and `best`. It is infinite until both are known."""
        if self.bound is None or self.best is None:
            return math.inf
        return relative_distance(self.best, self.bound)

    def master(self) -> dict[str, float]:
        """Solve the master with its cuts so far, and return the lanes that it adds, by link."""
        self._check_data()
        outcome, design = self._steps.master()
        self.bound, self._last = outcome.bound, self._by_link(design)
        return self._last

    def subproblem(self, design: Mapping[str, float] | None = None) -> float:
        """Find the worst loss for a design, by default the last master's, and return its cost."""
        self._check_data()
        if (design := self._last if design is None else design) is None:
            raise InputError("There is no design yet. Call master(), or give the lanes by link.")
        added = dict.fromkeys(self._ids, 0.0)
        for link, lanes in design.items():
            if str(link) not in added:
                raise InputError(f"The design names the link {link!r}, which the network lacks.")
            added[str(link)] = amount("lanes added", lanes)
        steps = self._steps
        self._attacker = attacker = steps.subproblem(np.array([*added.values()]), self._gap)
        self.loss = self._by_link(attacker.worst.lanes + steps.interdiction.lanes.least_lost)
        found = steps.value(attacker)
        if found is not None and (self.best is None or steps.beats(found.objective, self.best)):
            self.best, self.design = found.objective, self._by_link(attacker.added)
        return float(attacker.worst.cost)

    def cut(self) -> Any:
        """Add the last subproblem's cut to `model.cuts`, and return that constraint."""
        self._check_data()
        if self._attacker is None:
            raise InputError("There is no loss to cut with yet. Call subproblem().")
        return self._steps.cut(self._attacker)

    def __repr__(self) -> str:
        bound, best = ("none" if v is None else figure(v, 8) for v in (self.bound, self.best))
        return f"Benders with {count(len(self._model.cuts), 'cut')}: bound {bound}, best {best}"

    def _by_link(self, lanes: Any) -> dict[str, float]:
        return {self._ids[link]: float(lanes[link]) for link in np.flatnonzero(lanes > 1e-9)}

    def _check_data(self) -> None:
        if any(self._model.component(name).value != was for name, was in self._data.items()):
            raise InputError(
                "The model's data have changed, so its cuts and bounds no longer hold. Call "
                "model.cuts.clear(), and start a new Benders."
            )

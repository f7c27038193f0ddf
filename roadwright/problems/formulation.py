"""What a public model remembers of its making, and what all its answers have in common."""

from dataclasses import dataclass
from typing import Any, ClassVar

import pyomo.environ as pyo

from roadwright.errors import InputError, SolverError
from roadwright.network import Network, data_warnings
from roadwright.problems.result import Result, Status, relative_distance
from roadwright.problems.run import Run, run_settings
from roadwright.problems.side_constraints import Changes, Snapshot
from roadwright.solvers.highs import Outcome
from roadwright.solvers.other import solver_name
from roadwright.solvers.solving import check_point, integers_of, solve_linear, solve_nonlinear

_ATTRIBUTE = "_roadwright"


@dataclass(frozen=True)
class Request:
    """One call of `solve`."""

    model: Any
    changes: Changes
    solver: Any
    gap: float
    run: Run

    def stopped(self, *_: object) -> bool:
        self.run.report("solving")
        return self.run.stopped is not None

    def proved(self, objective: float, bound: float | None) -> Status:
        if bound is not None and relative_distance(objective, bound) <= self.gap:
            return "optimal"
        return self.run.stopped or "converged"

    def want_duals(self) -> None:
        """Afresh for each solve: the model may have gained integers since the last."""
        self.model.del_component("dual")
        if not integers_of(self.model):
            self.model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

    def linear(self, **options: Any) -> Outcome:
        """Leaves a feasible point in the model, or raises."""
        self.want_duals()
        outcome = solve_linear(self.model, self.solver, self.gap, self.stopped, **options)
        if outcome.end == "infeasible":
            names = ", ".join(self.changes.names) or "its constraints"
            raise InputError(f"The model has no solution with {names}. Loosen one of them.")
        if outcome.objective is None:
            raise self.cut_short()
        if self.model.component("scaling_factor") is None:  # or it was checked in those units
            check_point(self.model)
        return outcome

    def nonlinear(self) -> None:
        """The same for Ipopt, whose points are feasible only at the end."""
        self.want_duals()
        solve_nonlinear(self.model, self.solver, self.stopped)
        if self.run.stopped:
            raise self.cut_short()
        check_point(self.model)

    def cut_short(self) -> BaseException:
        if self.run.interrupted:
            return KeyboardInterrupt()
        return SolverError("The time was up before the solver had a solution. Raise time_limit.")


class Formulation:
    """A subclass builds its `model` from the network and the keywords that it `takes`."""

    kind: ClassVar[type[Result]]  # of its result
    takes: ClassVar[tuple[str, ...]] = ()
    design: ClassVar[frozenset[str]] = frozenset()  # the variables that hold the decisions
    gap: ClassVar[float] = 1e-6  # to prove, by default

    def __init__(self, name: str, network: Network) -> None:
        self.network = network
        self.settings: dict[str, Any] = {"model": name}
        self.warnings = data_warnings(network)

    def __deepcopy__(self, _: object) -> "Formulation":
        return self  # a model's clones share it

    def build(self) -> Any:
        raise NotImplementedError

    def solve(self, request: Request) -> Result:
        raise NotImplementedError

    def attach(self, model: Any) -> None:
        setattr(model, _ATTRIBUTE, (self, Snapshot(model)))

    def completed(self, request: Request) -> tuple[Any, list[str]]:
        """The model as a file should hold it, and what to say of that."""
        return request.model, []

    def unproved(self, request: Request) -> list[str]:
        """A warning, where a constraint on more than the decisions spoils the model's bound."""
        if others := sorted(request.changes.variables - self.design):
            return [f"A side constraint uses {', '.join(others)}, so the solve proves no bound."]
        return []

    def run_settings(self, request: Request) -> dict[str, Any]:
        return run_settings(
            self.network,
            **self.settings,
            solver=None if request.solver is None else solver_name(request.solver),
            gap=request.gap,
            side_constraints=request.changes.names,
        )

    def result(self, request: Request, status: Status, *notes: str, **figures: Any) -> Result:
        model = request.model
        return self.kind(
            network=self.network,
            status="interrupted" if request.run.interrupted else status,
            seconds=request.run.seconds,
            evaluations=1,
            model_size={"variables": model.nvariables(), "constraints": model.nconstraints()},
            settings=self.run_settings(request),
            warnings=(*self.warnings, *notes),
            **figures,
        )


def is_model(source: object) -> bool:
    return isinstance(source, pyo.Block)


def formulation_of(model: Any) -> tuple[Formulation, Snapshot]:
    if not hasattr(model, _ATTRIBUTE):
        raise InputError(f"This is a {type(model).__name__}. Give a model that formulate built.")
    found: tuple[Formulation, Snapshot] = getattr(model, _ATTRIBUTE)
    return found


def scale(model: Any, **typical: float) -> None:
    """Note each component's typical size. Solvers' tolerances are absolute, so they need them."""
    model.scaling_factor = pyo.Suffix()
    for name, size in typical.items():
        model.scaling_factor[model.component(name)] = 1 / size

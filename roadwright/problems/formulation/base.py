"""What a public model remembers of its making, and what all its answers have in common."""

from dataclasses import replace
from typing import Any, ClassVar

import pyomo.environ as pyo

from roadwright.errors import InputError
from roadwright.instances.load import load
from roadwright.models.parts.data import Tables, store
from roadwright.network import Network, amount, data_warnings
from roadwright.problems.claims import checked
from roadwright.problems.formulation.changes import Snapshot, data_of
from roadwright.problems.formulation.programs import approximation_note, scale, size_of
from roadwright.problems.formulation.request import Request
from roadwright.problems.result import Result
from roadwright.problems.run import run_settings
from roadwright.report.textbook.latex import as_document
from roadwright.report.textbook.outline import notation, outline
from roadwright.report.textbook.plain import as_markdown, as_text
from roadwright.solvers.highs import Outcome
from roadwright.solvers.inspection import objective_of
from roadwright.solvers.solving import Tuning, relaxed_optimum

_ATTRIBUTE = "_roadwright"


class Model(pyo.ConcreteModel):  # type: ignore[misc]
    """A `ConcreteModel` that prints as a textbook sets it."""

    def __repr__(self) -> str:
        return printed(self, ".txt")

    __str__ = __repr__

    def _repr_markdown_(self) -> str:
        return printed(self, ".md")


class Formulation:
    """A subclass prepares its data from the keywords that it `takes`, builds, and scores."""

    kind: ClassVar[type[Result]]  # of its result
    takes: ClassVar[tuple[str, ...]] = ()
    design: ClassVar[frozenset[str]] = frozenset()  # the variables that hold the decisions
    gap: ClassVar[float] = 1e-6  # to prove, by default
    tuning: ClassVar[Tuning] = Tuning()
    is_approximation: ClassVar[bool] = False  # its optimum is then no bound

    def __init__(self, name: str, network: Network, **keywords: Any) -> None:
        self.network, self._keywords = network, keywords
        self.settings: dict[str, Any] = {"model": name}
        self.warnings = data_warnings(network)
        self.tables: Tables = {}  # the mutable parameters that follow from the data
        self.typical: dict[str, float] = {}  # components' sizes: solvers' tolerances are absolute
        self.prepare(**keywords)

    def __deepcopy__(self, _: object) -> "Formulation":
        return self  # a model's clones share it

    def prepare(self) -> None:
        """Checks the keywords, and works out all that depends on the data."""

    def build(self) -> Any:
        raise NotImplementedError

    def score(self, request: Request, bound: float | None) -> Result:
        """The result of the point in the model, where the solver has proved this of its optimum."""
        raise NotImplementedError

    def model(self) -> Any:
        model = self.build()
        model.__class__ = Model
        self._attach(model, Snapshot(model))
        return model

    def solve(self, request: Request) -> Result:
        root = relaxed_optimum(request.model, request.solver, request.stopped, self.tuning)
        outcome = request.optimise(self.tuning)
        another = request.changes.is_another_problem
        spoilt = sorted(request.changes.variables - self.design) if self.design else []
        proves = not (another or spoilt or self.is_approximation)
        result = self.score(request, outcome.bound if proves else None)
        notes = []
        if self.is_approximation:
            notes.append(approximation_note(outcome))
        elif spoilt and not another:
            notes.append(
                f"A side constraint uses {', '.join(spoilt)}, so the model proves no bound."
            )
        result = replace(
            result, nodes=outcome.nodes, warnings=(*result.warnings, *notes), root_bound=root
        )
        if another:
            return self.as_another_problem(request, result, outcome)
        status = request.status(result.objective, result.bound, outcome)
        return checked(replace(result, status=status, model_objective=outcome.objective))

    def as_another_problem(self, request: Request, scored: Result, outcome: Outcome) -> Result:
        """The objective and the bound become those of the model as it stands."""
        bound = None if self.is_approximation else outcome.bound
        objective = objective_of(request.model)
        changed = {
            "changed": request.changes.widened,
            "own_objective": request.changes.objective,
            "sense": "minimize" if objective.sense == pyo.minimize else "maximize",
        }
        result = replace(
            scored,
            status=request.status(outcome.objective, bound, outcome),
            objective=outcome.objective,
            bound=bound,
            model_objective=outcome.objective,
            scored_objective=scored.objective,
            settings={**scored.settings, **changed},
            _tables={name: table for name, table in scored._tables.items() if name != "history"},
        )
        return checked(result)

    def completed(self, request: Request) -> tuple[Any, list[str]]:
        """The model as a file should hold it, and what to say of that."""
        return request.model, []

    def run_settings(self, request: Request) -> dict[str, Any]:
        return run_settings(
            self.network,
            **self.settings,
            **request.solver.settings,
            gap=request.gap,
            side_constraints=request.changes.narrowed,
        )

    def result(self, request: Request, *notes: str, **figures: Any) -> Result:
        return self.kind(
            network=self.network,
            status="converged",
            seconds=request.run.seconds,
            evaluations=1,
            model_size=size_of(request.model),
            settings=self.run_settings(request),
            warnings=(*self.warnings, *notes),
            **figures,
        )

    def _attach(self, model: Any, snapshot: Snapshot) -> None:
        setattr(model, _ATTRIBUTE, (self, snapshot))
        scale(model, self.typical)

    def _following(self, model: Any, snapshot: Snapshot) -> "Formulation":
        """The one for the data that the model has now. Tables that the user has edited stay."""
        data, network = data_of(model), self.network
        moved = {name: value for name, value in data.items() if value != snapshot.data.get(name)}
        if not moved:
            return self
        moved = {
            name: amount(name, v, positive=name == "demand_scale") for name, v in moved.items()
        }
        if (scale := moved.pop("demand_scale", None)) is not None:
            network = load(network, demand_scale=scale / network.provenance.demand_scale)
        now = type(self)(self.settings["model"], network, **self._keywords | moved)
        edited = snapshot.edited_tables(model)
        store(model, tables := {k: v for k, v in now.tables.items() if k not in edited})
        snapshot.tables |= {name: dict(model.component(name).extract_values()) for name in tables}
        snapshot.data = data
        now._attach(model, snapshot)
        return now


def is_model(source: object) -> bool:
    return isinstance(source, pyo.Block)


def formulation_of(model: Any) -> tuple[Formulation, Snapshot]:
    """It also brings the model's tables into line with any parameter that has been swept."""
    if not hasattr(model, _ATTRIBUTE):
        raise InputError(f"This is a {type(model).__name__}. Give a model that formulate built.")
    formulated, snapshot = getattr(model, _ATTRIBUTE)
    return formulated._following(model, snapshot), snapshot


def printed(model: Any, suffix: str) -> str:
    """The model as it stands, for a file that ends in `.txt`, `.md` or `.tex`."""
    formulated, snapshot = getattr(model, _ATTRIBUTE)
    known = notation(formulated.settings["model"], formulated.settings.get("formulation"))
    whole = outline(model, known, snapshot.changes(model).altered)
    if suffix == ".tex":
        return as_document(whole, model, known)
    return as_markdown(whole) if suffix == ".md" else as_text(whole)

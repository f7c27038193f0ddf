"""The formulations as Pyomo models to read, change and solve."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from roadwright.api import MODELS
from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.instances.scenario import Files
from roadwright.network import amount, check_choice, flag
from roadwright.network.settings import proof_gap
from roadwright.problems.claims import with_warnings
from roadwright.problems.result import Result
from roadwright.problems.run import Progress, Run
from roadwright.stop import Stop

if TYPE_CHECKING:
    from roadwright.problems.formulation import Formulation, Request


def formulate(
    network: Source,
    model: str = "blocks",
    *,
    loss: float | None = None,
    budget: float | str | None = None,
    formulation: str | None = None,
    prices: str | Sequence[float] | None = None,
    blocks: int | None = None,
    theta: float | None = None,
    scenario: "Files | None" = None,
    **inputs: Unpack[LoadOptions],
) -> Any:
    """Build a formulation as a Pyomo `ConcreteModel`, in the network's own units and ids.

    Args:
        network: A `Network`, or anything that `load` takes.
        model: `blocks`, `ue`, `so`, `sue`, `reserve`, `concurrent`, `select`, `stress` or
            `fortify`.
        loss: For `stress` and `fortify`, the most lanes that are lost.
        budget: For `fortify` and `select`, the most to spend.
        formulation: For `blocks`, `destination` or `pair`. For `stress` and `fortify`, `hull` or
            `big-m`.
        prices: For those three, the blocks' prices as multiples of free-flow time.
        blocks: In place of `prices`, fit this many blocks to each link's VDF.
        theta: For `sue`, the logit parameter.
        scenario: For `blocks`, `ue`, `so` and `sue`, files of lanes lost and added.
        **inputs: The keywords of `load`.
    """
    check_choice("model", model, MODELS)
    given = {"loss": loss, "budget": budget, "formulation": formulation, "prices": prices}
    given |= {"blocks": blocks, "theta": theta}
    keywords = {k: v for k, v in {**given, "scenario": scenario}.items() if v is not None}
    for keyword in keywords:
        if keyword not in _formulation(model).takes:
            others = ", ".join(name for name in MODELS if keyword in _formulation(name).takes)
            raise InputError(
                f"{flag(keyword)} has no meaning for --model {model}. It is for: {others}."
            )
    formulated = _formulation(model)(model, load(network, **inputs))
    built = formulated.build(**keywords)
    formulated.attach(built)
    return built


def _formulation(model: str) -> type["Formulation"]:
    kind: type[Formulation] = MODELS[model].find("formulation", MODELS[model].formulations[model])
    return kind


@with_warnings
def solve(
    model: Any,
    solver: Any = None,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve a model from `formulate`, with any constraints that were added to it.

    The solution is left in the model, with the duals of a continuous one in `model.dual`.

    Args:
        model: The model, or a clone of it.
        solver: A name that Pyomo knows, or an object from its `SolverFactory`. By default HiGHS
            for a linear model, and Ipopt for any other.
        gap: The gap to prove. By default 1e-6, and 1% for `fortify`.
        time_limit: Seconds. This and `gap` reach only the default solvers: give any other its own
            options.
        progress: Called often with a `Progress`.
    """
    with Run(None if time_limit is None else amount("time_limit", time_limit), progress) as run:
        formulated, asked = request(model, solver, gap, run)
        run.start_clock()
        try:
            return formulated.solve(asked)
        except Stop:
            raise asked.cut_short() from None


def request(
    model: Any, solver: Any, gap: float | None, run: Run
) -> tuple["Formulation", "Request"]:
    from roadwright.problems.formulation import Request, formulation_of

    formulated, snapshot = formulation_of(model)
    gap = formulated.gap if gap is None else proof_gap(gap)
    return formulated, Request(model, snapshot.changes(model), solver, gap, run)

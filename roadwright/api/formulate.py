"""The formulations as Pyomo models to read, change and solve."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from roadwright.api import MODELS
from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.instances.scenario import Files
from roadwright.network import check_choice, flag
from roadwright.network.routes import fully_served
from roadwright.network.settings import proof_gap
from roadwright.problems.claims import with_warnings
from roadwright.problems.result import Result
from roadwright.problems.run import Controls, Progress, Run
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.stop import Stop

if TYPE_CHECKING:
    from roadwright.problems.formulation.base import Formulation
    from roadwright.problems.formulation.request import Request


def formulate(
    network: Source,
    model: str = "blocks",
    *,
    loss: float | None = None,
    closures: int | None = None,
    unserved_cost: float | None = None,
    budget: float | str | None = None,
    formulation: str | None = None,
    prices: str | Sequence[float] | None = None,
    blocks: int | None = None,
    theta: float | None = None,
    scenario: "Files | None" = None,
    cost_weight: float | None = None,
    roads_only: bool = False,
    segments: int | None = None,
    symmetric: bool = False,
    relax: bool = False,
    **inputs: Unpack[LoadOptions],
) -> Any:
    """Build a formulation as a Pyomo `ConcreteModel`, in the network's own units and ids.

    Args:
        network: A `Network`, or anything that `load` takes.
        model: `blocks`, `ue`, `so`, `sue`, `reserve`, `concurrent`, `expand`, `expand-milp`,
            `select`, `select-ue`, `layout`, `stress`, `closures` or `fortify`.
        loss: For `stress` and `fortify`, the most lanes that are lost.
        closures: The most roads that are closed. With it, `blocks` and `stress` mean `closures`.
        unserved_cost: For that model, the price of a trip that is not made.
        budget: For a model of a design, the most to spend.
        formulation: For `blocks`, `destination` or `pair`. For `stress` and `fortify`, `hull` or
            `big-m`. For `select`, `strong` or `weak` linking constraints.
        prices: For `blocks`, `stress` and `fortify`, the blocks' multiples of free-flow time.
        blocks: In place of `prices`, fit this many blocks to each link's VDF.
        theta: For `sue`, the logit parameter.
        scenario: For `blocks`, `ue`, `so` and `sue`, files of lanes lost and added.
        cost_weight: For `expand` and `expand-milp` with no budget, the weight of the investment.
        roads_only: For those two, widen no centroid connector.
        segments: For `expand-milp` and `select-ue`, the linear pieces of each link's time.
        symmetric: For `layout`, a two-way street has as many lanes each way.
        relax: Let each integer variable take any value within its bounds.
        **inputs: The keywords of `load`.
    """
    check_choice("model", model, MODELS)
    model = "closures" if closures is not None and model in ("blocks", "stress") else model
    given = {"loss": loss, "budget": budget, "formulation": formulation, "prices": prices}
    given |= {"blocks": blocks, "theta": theta, "cost_weight": cost_weight, "segments": segments}
    given |= {"closures": closures, "unserved_cost": unserved_cost}
    given |= {"roads_only": roads_only or None, "symmetric": symmetric or None}
    keywords = {k: v for k, v in {**given, "scenario": scenario}.items() if v is not None}
    for keyword in keywords:
        if keyword not in _formulation(model).takes:
            others = ", ".join(name for name in MODELS if keyword in _formulation(name).takes)
            raise InputError(
                f"{flag(keyword)} has no meaning for --model {model}. It is for: {others}."
            )
    built = _formulation(model)(model, fully_served(load(network, **inputs)), **keywords).model()
    if relax:
        from roadwright.solvers import inspection  # Pyomo is slow to import

        inspection.relax(built)
    return built


def _formulation(model: str) -> type["Formulation"]:
    kind: type[Formulation] = MODELS[model].find("formulation", MODELS[model].formulations[model])
    return kind


@with_warnings
def solve(
    model: Any,
    solver: Any = None,
    *,
    solver_option: SolverOptions | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve a model from `formulate`, as it now stands.

    The solution is left in the model, with the duals of a continuous one in `model.dual`. With a
    new objective, a dropped constraint or a relaxation, the result's `objective` and `bound` are
    those of that model, and its design is scored afresh.

    Args:
        model: The model, or a clone of it.
        solver: A name that Pyomo knows, or an object from its `SolverFactory`. By default HiGHS
            for a linear model, and Ipopt for any other.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        gap: The gap to prove. By default 1e-6; 1e-5 for `layout`, 1e-4 for `expand-milp`, and 1%
            for `fortify`.
        time_limit: Seconds after which the best solution so far is returned.
        threads: For the solver.
        progress: Called often with a `Progress`.
    """
    controls = Controls.checked(time_limit, None, 0, threads)
    choice = Solver.checked(solver, solver_option, controls.threads)
    with Run(controls.time_limit, progress) as run:
        formulated, asked = request(model, choice, gap, run)
        run.start_clock()
        try:
            return formulated.solve(asked)
        except Stop:
            raise asked.cut_short() from None


def request(
    model: Any, solver: Solver, gap: float | None, run: Run
) -> tuple["Formulation", "Request"]:
    from roadwright.problems.formulation.base import formulation_of
    from roadwright.problems.formulation.request import Request
    from roadwright.solvers.inspection import objective_of

    formulated, snapshot = formulation_of(model)
    objective_of(model)  # there must be just one
    gap = formulated.gap if gap is None else proof_gap(gap)
    return formulated, Request(model, snapshot.changes(model), solver, gap, run)

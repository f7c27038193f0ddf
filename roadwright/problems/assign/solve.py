"""How does traffic load the network?"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Unpack

from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.instances.scenario import Files, Scenario, read_scenario
from roadwright.instances.tables.ids import align, clean_id
from roadwright.network import (
    Network,
    amount,
    check_choice,
)
from roadwright.network.damage import is_damaged
from roadwright.network.routes import split_by_route
from roadwright.problems.assign.before import compared
from roadwright.problems.assign.changes import named_links, named_projects, with_changes
from roadwright.problems.assign.equilibrium import assign_equilibrium
from roadwright.problems.assign.result import AssignResult
from roadwright.problems.claims import with_warnings
from roadwright.problems.engines import (
    checked_theta,
)
from roadwright.problems.result import Result
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.problems.unserved import checked_unserved_cost
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.wording import suggestion

_EXTRAS = ("skims", "select_link")


@with_warnings
def assign(
    network: Source,
    *,
    model: str = "ue",
    theta: float | None = None,
    build: str | Sequence[str] | None = None,
    close: str | Sequence[str] | None = None,
    unserved_cost: float | None = None,
    scenario: "Files | None" = None,
    prices: str | Sequence[float] | None = None,
    blocks: int | None = None,
    formulation: str = "destination",
    engine: str = "native",
    solver: str | None = None,
    solver_option: SolverOptions | None = None,
    gap: float = 1e-8,
    time_limit: float | None = None,
    pairs: bool = False,
    paths: bool = False,
    skims: bool = False,
    select_link: str | None = None,
    start: Result | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> AssignResult:
    """Find the link flows and times at equilibrium.

    Args:
        network: A `Network`, or anything that `load` takes.
        model: `ue` for drivers who each take their cheapest route, `so` for the least total cost,
            `blocks` for the same with delay in blocks (the flow LP), `sue` for logit route choice.
        theta: For `sue`, how keenly drivers tell costs apart, per unit of time. By default 1.
        build: The names of projects to build. With this, `close` or `scenario`, the result also has
            the figures before the change, and the differences.
        close: Places to close: a link's id, `"A-B"` for both directions, or `"A>B"` for one.
        unserved_cost: The time that a trip counts as if those leave it no route. By default ten
            times today's mean trip time.
        scenario: A CSV file or a frame of lanes lost and added, or several, whose changes add up.
        prices: For `blocks`, the prices as multiples of free-flow time. By default 1, 5 and 32.8.
        blocks: In place of `prices`, fit this many blocks to each link's VDF.
        formulation: For `blocks`, flows by `destination`, or the far larger form by `pair`.
        engine: `native`, `fw` (conjugate Frank-Wolfe), `fw-plain` or `pyomo`.
        solver: A solver that Pyomo knows, in place of Ipopt for the `pyomo` engine, or of HiGHS
            for `blocks`.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        gap: The relative gap to reach or, for `sue`, the flow residual.
        time_limit: Seconds after which the flows so far are returned.
        pairs: Also give the time between each pair.
        paths: Also give the used paths.
        skims: Also give the time and distance between all zones, with trips or without.
        select_link: The id of a link. Each link then has the flow that also passes that one.
        start: An earlier result for the same links and pairs, as a warm start.
        evaluations: Taken by every study. An assignment is one evaluation.
        seed: Taken by every study. Assignment draws no random numbers.
        threads: For shortest paths. By default all cores; the result does not depend on it.
        progress: Called with a `Progress` after each iteration.
        **inputs: The keywords of `load`.
    """
    check_choice("model", model, ("ue", "so", "sue", "blocks"))
    check_choice("formulation", formulation, ("destination", "pair"))
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    asked = Solver.checked(solver, solver_option, controls.threads)
    network = load(network, **inputs)
    network, changes = _named_changes(network, build, close, unserved_cost)
    served, lost = split_by_route(with_changes(network, changes)) if changes else (network, None)
    changed = read_scenario(served, scenario)
    settings = run_settings(
        changed.network,
        model=model,
        theta=checked_theta(model, theta),
        scenario=changed.names,
        **changes,
        engine=engine,
        **asked.settings,
        gap=amount("gap", gap, positive=True),
        pairs=bool(pairs),
        paths=bool(paths),
        **({"skims": True} if skims else {}),
        **({} if select_link is None else {"select_link": _link_id(changed.network, select_link)}),
        **controls._asdict(),
    )

    def solve(scenario: Scenario, settings: dict[str, Any]) -> AssignResult:
        if model != "blocks":
            if prices is not None or blocks is not None or formulation != "destination":
                raise InputError("--prices, --blocks and --formulation need --model blocks.")
            return assign_equilibrium(scenario, settings, asked, start, run)
        # These bring in Pyomo, which is slow to import.
        from roadwright.problems.assign.blocks import assign_blocks
        from roadwright.problems.assign.pricing import price_blocks

        if engine not in ("native", "pyomo") or start is not None:
            raise InputError("--model blocks is a linear program. It takes no --engine or start.")
        pricing = price_blocks(scenario.network._routing, prices, blocks)
        settings = settings | {"engine": "pyomo", "formulation": formulation, **pricing.settings}
        return assign_blocks(scenario, pricing.blocks, settings, asked, run)

    with Run(controls.time_limit, progress) as run:
        result = solve(changed, settings)
        if lost is None and not changed.changes:
            return result
        read, start = changed.network, None
        network = replace(network, provenance=read.provenance, warnings=read.warnings)
        brief = {key: value for key, value in settings.items() if key not in _EXTRAS}
        brief |= {"pairs": False, "paths": False}

        def solve_again(unchanged: Network) -> AssignResult:
            run.time_limit -= run.seconds
            return solve(read_scenario(unchanged, None), brief)

        return compared(replace(result, network=network), lost, solve_again)


def _named_changes(
    network: Network, build: object, close: object, unserved_cost: object
) -> tuple[Network, dict[str, Any]]:
    """As settings, where there are any. The network gains what there is to say of them."""
    price = checked_unserved_cost(unserved_cost)
    built, notes = ([], []) if build is None else named_projects(network, build)
    closed = [] if close is None else named_links(with_changes(network, {"build": built}), close)
    if not (built or closed or is_damaged(network)):
        if price is not None:
            raise InputError("--unserved-cost has a meaning only with --build, --close or damage.")
        return network, {}
    changes = {"build": built or None, "close": closed or None, "unserved_cost": price}
    return replace(network, warnings=(*network.warnings, *notes)), changes


def _link_id(network: Network, given: object) -> str:
    (name,), _ = align([clean_id(str(given))], network.links.id, "")
    if name not in network.links.id:
        raise InputError(
            f"--select-link is {given!r}, which is not the id of a link"
            f"{suggestion(name, network.links.id)}. Take one from the column id of the links."
        )
    return name

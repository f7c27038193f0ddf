"""How much more demand fits?"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Unpack

import numpy as np

from roadwright.assignment.engine import Engine
from roadwright.assignment.path_based.paths import link_flows
from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import (
    Floats,
    Routing,
    amount,
    check_choice,
    cost_vdf,
    data_warnings,
    dot,
)
from roadwright.network.doubts import folded_capacity_warning
from roadwright.network.routes import fully_served
from roadwright.problems.claims import checked, with_warnings
from roadwright.problems.engines import (
    SEARCH_GAP,
    counted_solve,
    make_engine,
    native_engine,
    warm_up,
)
from roadwright.problems.reserve.multiplier import (
    Solve,
    check_preload,
    later_fits,
    multiplied,
    trials,
    vc_of,
)
from roadwright.problems.reserve.result import ReserveResult
from roadwright.problems.result import Status, relative_distance
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.report.tables import Routes
from roadwright.report.traffic import Loading
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.stop import SolveCounter, Stop, overdue
from roadwright.wording import figure

_TIGHT = 1e-11  # the relative gap at which flows are good to many more digits than the tolerance
_AGREED = 1e-3  # between two ways of finding the same multiplier
_HOPELESS = 2.0  # a V/C past which no later fit is looked for, where there is no LP to bound it
_MOST_FOR_LP = 150_000  # links × destinations


@with_warnings
def reserve(
    network: Source,
    *,
    method: str = "search",
    gap: float = 1e-6,
    engine: str = "native",
    solver: str | None = None,
    solver_option: SolverOptions | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> ReserveResult:
    """Find the factor on all trips at which a link first goes over capacity at equilibrium.

    Args:
        network: A `Network`, or anything that `load` takes.
        method: `search`, by equilibrium solves, or `pyomo`, as one program on Ipopt.
        gap: How closely `search` finds the factor, relatively where it is below 1.
        engine: What `search` asks for flows: `native`, `fw`, `fw-plain` or `pyomo`.
        solver: For the `pyomo` method or engine, a solver that Pyomo knows. By default Ipopt.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        time_limit: Seconds after which the largest factor known to fit is returned.
        evaluations: The most solves to make.
        seed: Taken by every study. This one draws no random numbers.
        threads: For shortest paths. By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    check_choice("method", method, ("search", "pyomo"))
    gap = amount("gap", gap, positive=True)
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    asked = Solver.checked(solver, solver_option, controls.threads)
    network = fully_served(load(network, **inputs))
    if method == "pyomo" and engine not in ("native", "pyomo"):
        raise InputError("--method pyomo is one program, and takes no --engine. Leave it out.")
    check_preload(routing := network._routing)
    router, judge = Router.of(routing), partial(native_engine, threads=threads)
    warnings = [*data_warnings(network), *folded_capacity_warning(network.links, "V/C ratios")]
    multiplier, prices, start, later = 0.0, None, None, []
    status: Status = "converged"
    with Run(controls.time_limit, progress) as run:
        warm_up(bracket=True)
        from roadwright.problems.reserve import programs  # Pyomo is slow to import

        run.start_clock()
        # One solve is kept for the final flows.
        counter = SolveCounter(lambda: run.stopped, controls.evaluations, reserved=1)
        counter.on_solve = lambda: run.report(
            method, evaluations=counter.evaluations, objective=multiplier
        )
        is_native = engine == "native" or method == "pyomo"
        drivers = partial(make_engine, engine, model="ue", threads=threads, solver=asked)
        solve = _solver(
            routing,
            judge if method == "pyomo" else drivers,
            _TIGHT if is_native else SEARCH_GAP[engine],
            counter,
        )
        try:
            found = programs.by_program(routing, asked, counter) if method == "pyomo" else None
            for trial in trials(solve, gap, _first_multiplier(routing, router)):
                if trial.bracket.low > multiplier:
                    multiplier, start = trial.bracket.low, trial.traffic.start
            if found is not None and relative_distance(found, multiplier) <= _AGREED:
                multiplier = found
            elif found is not None:
                warnings.append(
                    f"The program ended at {figure(found)}, which is not the first overload. The "
                    "objective is that of a search by equilibrium solves."
                )
            if network._flow_variables() <= _MOST_FOR_LP:
                counter.count()
                prices = programs.capacity_duals(routing, counter.stopped)
                counter.check()
            bound = multiplier_bound(routing, router, prices)
            hopeless = math.inf if prices is not None else _HOPELESS
            exact = _solver(routing, judge, _TIGHT, counter)
            overloaded = trial.bracket.high * (1 if is_native else 1 + 10 * _AGREED)
            for fitting in later_fits(exact, overloaded, bound, hopeless):
                later.append(fitting)
        except Stop as stop:
            status, bound = stop.status, multiplier_bound(routing, router, prices)
        last = multiplied(routing, judge, lambda e, at, start: e.solve(_TIGHT, at, start, overdue))
        traffic = last(multiplier or 1e-9, start)
        seconds = run.seconds

    flow = traffic.routes.flows_of(multiplier * routing.demand.trips, len(routing.links))
    figures, vc_there = multiplied_figures(
        routing, flow, multiplier, traffic.routes, vc_of(traffic)
    )
    warnings += [
        f"A larger demand fits again: {figure(low, 4)} to {figure(high, 4)} times today's trips."
        for low, high in later
    ]
    if prices is None:
        warnings.append(
            "The flow LP was too large or was stopped. The bound is that of the zones' links."
        )
    if status != "converged":
        warnings.append("The run was stopped. The objective is the largest factor seen to fit.")
    elif abs(vc_there - 1) > max(_AGREED, 10 * gap):
        warnings.append(f"At a tight equilibrium the fullest link's V/C is {vc_there:.4f}.")
    elif relative_distance(multiplier, bound) <= gap:
        status = "optimal"
    result = ReserveResult(
        network=network,
        status="interrupted" if run.interrupted else status,
        objective=multiplier,
        bound=bound,
        seconds=seconds,
        evaluations=counter.evaluations + 1,
        relative_gap=traffic.relative_gap,
        fits_again=later or None,
        settings=run_settings(
            network, method=method, gap=gap, engine=engine, **asked.settings, **controls._asdict()
        ),
        warnings=tuple(warnings),
        **figures,
    )
    return checked(result)


def multiplied_figures(
    routing: Routing, flow: Floats, multiplier: float, routes: Routes | None, vc: Floats
) -> tuple[dict[str, Any], float]:
    """The result's fields, and the greatest V/C."""
    time, by_link = routing.time.value(flow), routing.own(vc).max(axis=0)
    figures = Loading(routing, flow, time, routing.links.capacity, routes, multiplier).figures()
    return figures | {"bottleneck": routing.source.links.id[by_link.argmax()]}, float(by_link.max())


def _first_multiplier(routing: Routing, router: Router) -> float:
    """Where no link could be full even with all the trips, or else far below where one is."""
    room, usable = routing.links.capacity - routing.links.preload, routing.open_to.any(axis=0)
    free = link_flows(router.all_or_nothing(cost_vdf(routing).base), len(room))
    safe = room[usable].min() / routing.demand.trips.sum()
    return float(max(safe, 1 / (16 * (free[usable] / room[usable]).max())))


def _solver(
    routing: Routing, make: Callable[[Routing], Engine], gap: float, counter: SolveCounter
) -> Solve:
    return multiplied(routing, make, lambda e, at, start: counted_solve(e, gap, at, start, counter))


def multiplier_bound(routing: Routing, router: Router, prices: Floats | None) -> float:
    """At any link prices, all trips' least prices together cannot pass the price of all capacity.

    With the LP's duals this is its optimum. The links out of a zone or into it give another.
    """
    room = (routing.links.capacity - routing.links.preload) * routing.open_to.any(axis=0)
    links, trips, nodes, bounds = (
        routing.source.links,
        routing.vehicles,
        len(routing.source.nodes),
        [],
    )
    pce = routing.source.classes.pce[trips.user_class] if routing.source.classes else 1.0
    first = nodes * np.arange(len(routing.weight))[:, None]  # each scenario has its own nodes
    for ends, zones in ((links.tail, trips.origin), (links.head, trips.destination)):
        zones = zones + nodes * np.maximum(trips.scenario, 0)
        passing = np.bincount((first + ends).ravel(), routing.own(room).ravel())
        bounds.append(float((passing[zones] / np.bincount(zones, pce * trips.trips)[zones]).min()))
    if prices is not None and (least := dot(routing.demand.trips, router.search(prices).least)):
        bounds.append(dot(prices, room) / least)
    return min(bounds) * (1 + 1e-12)

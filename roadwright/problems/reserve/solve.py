"""How much more demand fits?"""

import math
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np

from roadwright.assignment.engine import Engine, Traffic
from roadwright.assignment.path_based.paths import link_flows
from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import InputError
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import (
    Floats,
    Network,
    amount,
    check_choice,
    cost_vdf,
    data_warnings,
    dot,
    time_vdf,
)
from roadwright.network.doubts import folded_capacity_warning
from roadwright.problems.claims import checked, with_warnings
from roadwright.problems.engines import SEARCH_GAP, counted_solve, make_engine, warm_up
from roadwright.problems.reserve.multiplier import later_fits, trials
from roadwright.problems.reserve.result import ReserveResult
from roadwright.problems.result import Status, relative_distance
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.report.tables import link_table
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
    network = load(network, **inputs)
    if method == "pyomo" and engine not in ("native", "pyomo"):
        raise InputError("--method pyomo is one program, and takes no --engine. Leave it out.")
    capacity, judge = network.links.capacity, make_engine("native", network, "ue", threads)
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
        drivers = judge if method == "pyomo" else make_engine(engine, network, "ue", threads, asked)
        solve = _solver(drivers, _TIGHT if is_native else SEARCH_GAP[engine], counter)
        try:
            found = programs.by_program(network, asked, counter) if method == "pyomo" else None
            for trial in trials(solve, capacity, gap, _first_multiplier(network, judge.router)):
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
                prices = programs.capacity_duals(network, counter.stopped)
                counter.check()
            bound = multiplier_bound(network, judge.router, prices)
            hopeless = math.inf if prices is not None else _HOPELESS
            exact = _solver(judge, _TIGHT, counter)
            overloaded = trial.bracket.high * (1 if is_native else 1 + 10 * _AGREED)
            for fitting in later_fits(exact, capacity, overloaded, bound, hopeless):
                later.append(fitting)
        except Stop as stop:
            status, bound = stop.status, multiplier_bound(network, judge.router, prices)
        traffic = judge.solve(_TIGHT, capacity / (multiplier or 1e-9), start, overdue)
        seconds = run.seconds

    flow = multiplier * traffic.flow
    time, fullest = time_vdf(network.links).value(flow), int((traffic.flow / capacity).argmax())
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
    elif abs((vc_there := flow[fullest] / capacity[fullest]) - 1) > max(_AGREED, 10 * gap):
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
        total_time=dot(flow, time),
        relative_gap=traffic.relative_gap,
        bottleneck=network.links.id[fullest],
        fits_again=later or None,
        settings=run_settings(
            network, method=method, gap=gap, engine=engine, **asked.settings, **controls._asdict()
        ),
        warnings=tuple(warnings),
        _tables={"links": link_table(network, flow, time, capacity)},
    )
    return checked(result)


def _first_multiplier(network: Network, router: Router) -> float:
    """Where no link could be full even with all the trips, or else far below where one is."""
    capacity = network.links.capacity
    free = link_flows(router.all_or_nothing(cost_vdf(network).base), len(capacity))
    safe = capacity[network.links.open].min() / network.demand.trips.sum()
    return float(max(safe, 1 / (16 * (free / capacity).max())))


def _solver(engine: Engine, gap: float, counter: SolveCounter) -> Callable[[Floats, Any], Traffic]:
    return lambda capacity, start: counted_solve(engine, gap, capacity, start, counter)


def multiplier_bound(network: Network, router: Router, prices: Floats | None) -> float:
    """At any link prices, all trips' least prices together cannot pass the price of all capacity.

    With the LP's duals this is its optimum. The links out of a zone or into it give another.
    """
    links, demand, nodes = network.links, network.demand, len(network.nodes)
    capacity, bounds = links.capacity * links.open, []
    for ends, zones in ((links.tail, demand.origin), (links.head, demand.destination)):
        room, trips = np.bincount(ends, capacity, nodes), np.bincount(zones, demand.trips, nodes)
        bounds.append(float((room[zones] / trips[zones]).min()))
    if prices is not None and (least := dot(demand.trips, router.search(prices).least)):
        bounds.append(dot(prices, capacity) / least)
    return min(bounds) * (1 + 1e-12)

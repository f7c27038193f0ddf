"""What a result may claim, and what it must own up to."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from itertools import compress
from typing import Any, ParamSpec

import numpy as np

from roadwright.network import Network, data_warnings
from roadwright.problems.result import NO_ANSWER, Result, relative_distance
from roadwright.problems.run import Run
from roadwright.problems.sweep import Kind, list_warnings
from roadwright.solvers.dialects import family_of
from roadwright.wording import count, figure, some

Keywords = ParamSpec("Keywords")
ROUNDING = 1e-6  # how far a solver's tolerances may set a true bound past a score


def no_answer(kind: type[Kind], network: Network, settings: dict[str, Any], run: Run) -> Kind:
    return kind(
        network=network,
        status="interrupted" if run.interrupted else "limit",
        objective=None,
        bound=None,
        seconds=run.seconds,
        evaluations=0,
        total_time=None,
        settings=settings,
        warnings=(*data_warnings(network), NO_ANSWER),
        _tables={"links": {name: [] for name in ("id", "from", "to", "flow", "time", "capacity")}},
    )


def checked(result: Kind) -> Kind:
    """A bound on the wrong side of the scored objective is a failure, and is reported as one."""
    bound, value = result.bound, result.objective
    upper = result._bound_is_upper
    if bound is None or value is None or (bound >= value if upper else bound <= value):
        return result
    if relative_distance(value, bound) <= ROUNDING:
        return replace(result, bound=value)
    return without_bound(result, bound, value)


def without_bound(result: Kind, bound: float, value: float) -> Kind:
    note = (
        f"The proof failed: it gave a bound of {figure(bound, 8)}, which the scored value of "
        f"{figure(value, 8)} contradicts. The answer stands, with no bound. The numbers may span "
        "too many orders of magnitude for the solver."
    )
    return replace(
        result,
        status="converged" if result.status == "optimal" else result.status,
        bound=None,
        warnings=(*result.warnings, note),
        _tables={name: table for name, table in result._tables.items() if name != "history"},
    )


def with_warnings(solve: Callable[Keywords, Kind]) -> Callable[Keywords, Kind]:
    """Marks a problem's public function, whose result gains the warnings that any may need."""

    @wraps(solve)
    def run(*args: Keywords.args, **keywords: Keywords.kwargs) -> Kind:
        return _warned(solve(*args, **keywords), *list_warnings(keywords))

    return run


def _warned(result: Kind, *notes: str) -> Kind:
    warnings = tuple(
        dict.fromkeys(
            [
                *result.warnings,
                *notes,
                *_foreign_solver(result),
                *_through_traffic(result),
                *_unbuilt(result),
            ]
        )
    )
    return replace(result, warnings=warnings, sweep=tuple(map(_warned, result.sweep)))


def _unbuilt(result: Result) -> list[str]:
    """Projects are for `select` and `--build`, but a reader may expect the committed ones."""
    listed, built = result.network.projects, result.settings.get("build") or ()
    if listed is None or "projects" in result._tables or result.total_time is None:
        return []
    if left := [name for name in compress(listed.name, listed.committed) if name not in built]:
        return [
            f"These committed projects are not built here: {some(left)}. assign --build does that."
        ]
    is_given = "projects" in dict(result.network.provenance.given)
    return ["No project is built here. select chooses some, and assign --build names them."] * (
        is_given and not built
    )


def _foreign_solver(result: Result) -> list[str]:
    if (name := result.settings.get("solver")) is None or family_of(name):
        return []
    return [
        f"Roadwright does not know the options of {name}, so it passed no gap, time limit or "
        "threads to it. Give them in its own words with --solver-option."
    ]


def _through_traffic(result: Result) -> list[str]:
    """Where the input's format leaves open whether zones carry through traffic, and they do."""
    network, links = result.network, result._tables["links"]
    demand, nodes = network.demand, network.nodes
    if (
        network.provenance.says_which_are_centroids
        or len(demand.zones) == len(nodes)
        or not links["id"]
        or getattr(result, "unserved", None)
    ):
        return []
    place, routing = {name: node for node, name in enumerate(nodes.id)}, network._routing
    arriving = np.bincount([place[name] for name in links["to"]], links["flow"], len(nodes))
    totals = result._tables.get("scenarios", {}).get("total_time", [1.0])
    weights, pairs = routing.weights(np.array(totals)), routing.demand
    trips = (
        result._multiplier * pairs.trips * weights[np.maximum(pairs.scenario, 0)] / weights.sum()
    )
    passing = (arriving - np.bincount(pairs.destination, trips, len(nodes)))[demand.zones]
    if not (crossed := int((passing > 1e-6 * trips.sum()).sum())):
        return []
    return [
        f"Traffic passes through {count(crossed, 'zone')}. If zones are centroids and not "
        "junctions, pass --no-through-zones, or set their node_type to centroid."
    ]

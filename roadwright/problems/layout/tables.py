"""From a Pareto front of layouts to the figures and tables of its result."""

from typing import Any, NamedTuple

import numpy as np

from roadwright.heuristics.pareto import Archive, adaptive_fitness
from roadwright.network import Floats, Network, Streets, data_warnings
from roadwright.network.streets import laid_out
from roadwright.problems.engines import free_flow_costs, make_engine
from roadwright.problems.layout.evaluator import SIGNS
from roadwright.problems.layout.result import OBJECTIVES, LayoutResult
from roadwright.problems.result import Status
from roadwright.report.traffic import Loading
from roadwright.stop import overdue
from roadwright.wording import figure


class Findings(NamedTuple):
    archive: Archive
    today: Floats  # its objectives
    status: Status
    evaluations: int
    feasible: int | None
    seconds: float
    reserve_bound: float | None
    notes: list[str]


def dominance_tolerance(network: Network) -> Floats:
    """For each objective, well above the solver's noise. That of imbalance is a time."""
    free_flow = free_flow_costs(network)
    return np.array([1e-6, 1e-6, 1e-7 * free_flow.mean()])


def as_result(
    network: Network, streets: Streets, found: Findings, settings: dict[str, Any]
) -> LayoutResult:
    """The front, by falling reserve. The links are those of its best-balanced layout."""
    archive = found.archive
    order = np.lexsort(archive.points.T[::-1])
    points, designs = archive.points[order], [archive.designs[k] for k in order]
    front = {
        "layout": list(range(len(order))),
        **dict(zip(OBJECTIVES, (SIGNS * points).T.tolist(), strict=True)),
        "investment": archive.costs[order].tolist(),
        "lanes": [design.tolist() for design in designs],
    }
    shown = int(adaptive_fitness(points, points).argmax())
    built = laid_out(network, streets, designs[shown])._open_part()
    traffic = make_engine("native", built, "ue", settings.get("threads")).solve(
        1e-10, watch=overdue
    )
    warnings, bound = [*data_warnings(network), *found.notes], found.reserve_bound
    if bound is not None and bound < front["reserve"][0]:
        warnings.append(
            f"The MILP's bound on the reserve, {figure(bound)}, failed: a layout beats it."
        )
        bound = None
    if traffic.relative_gap > 1e-8:
        warnings.append(
            f"The links' flows reached a relative gap of only {traffic.relative_gap:.1e}."
        )
    routing, ids = built._routing, network.nodes.id
    street_table = {
        "from": [ids[node] for node in streets.arcs.tail[::2]],
        "to": [ids[node] for node in streets.arcs.head[::2]],
        **dict(zip(("forward", "backward"), designs[shown].T.tolist(), strict=True)),
        **dict(zip(("forward_today", "backward_today"), streets.today.T.tolist(), strict=True)),
    }
    time = routing.time.value(traffic.flow)
    loading = Loading(routing, traffic.flow, time, routing.links.capacity, traffic.routes)
    return LayoutResult(
        network=network,
        status=found.status,
        objective=None,
        bound=None,
        seconds=found.seconds,
        evaluations=found.evaluations,
        relative_gap=traffic.relative_gap,
        feasible=found.feasible,
        reserve_bound=bound,
        shown=shown,
        today=dict(zip(OBJECTIVES, found.today.tolist(), strict=True)),
        tolerance=dict(zip(OBJECTIVES, archive.tolerance.tolist(), strict=True)),
        settings=settings,
        warnings=tuple(warnings),
        **loading.figures({"front": front, "streets": street_table}, lanes=built.links.lanes),
    )

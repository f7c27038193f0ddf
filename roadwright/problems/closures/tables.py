"""From a closure and its traffic to the figures and tables of a result."""

from collections.abc import Sequence
from typing import Any

from roadwright.problems.closures.scores import Closure, Closures
from roadwright.problems.scoring.scorer import Solved
from roadwright.report.view import Columns


def road_table(closures: Closures, chosen: Sequence[int]) -> Columns:
    """`flow` is today's, in both directions: along several links, that of the busiest stretch."""
    roads, today = closures.roads, closures.today
    links, flow = roads.network.links, today.loading.mean(today.traffic.flow)

    def busiest(road: int) -> float:
        stretches: dict[frozenset[int], float] = {}
        for link in roads.links[road]:
            ends = frozenset((links.tail[link], links.head[link]))
            stretches[ends] = stretches.get(ends, 0.0) + float(flow[link])
        return max(stretches.values())

    ends = [roads.ends(road) for road in chosen]
    return {
        "from": [start for start, _ in ends],
        "to": [end for _, end in ends],
        "name": [roads.name[road] or None for road in chosen],
        "flow": list(map(busiest, chosen)),
    }


def loss_figures(
    closures: Closures, solved: Solved, tables: dict[str, Columns], /, **more: Any
) -> dict[str, Any]:
    """The links under a loss, with the drivers at equilibrium."""
    loading, today = solved.loading, closures.today.loading
    return {
        "equilibrium_time": loading.total_time,
        "total_time_before": today.total_time,
        "unserved": solved.score.unserved,
        "unserved_cost": closures.scorer.price,
        "relative_gap": solved.traffic.relative_gap,
        **loading.figures(tables, **more, **loading.before(today)),
    }


def closure_figures(
    closures: Closures, closure: Closure, tables: dict[str, Columns] | None = None, /, **more: Any
) -> dict[str, Any]:
    tables = {"closed": road_table(closures, closure), **(tables or {})}
    closed = closures.roads.flags(closure)
    return loss_figures(closures, closures.solved(closure), tables, closed=closed, **more)

"""A result with changes, held against the same assignment without them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from roadwright.network import Network, dot
from roadwright.network.damage import is_damaged, undamaged
from roadwright.network.model import Demand
from roadwright.network.routes import split_by_route
from roadwright.problems.assign.result import AssignResult
from roadwright.problems.unserved import unserved_price
from roadwright.report.view import Columns
from roadwright.wording import figure

_COMPARED = {
    "links": ("flow", "time"),
    "scenario_links": ("flow", "time"),
    "classes": ("total_time",),
    "scenarios": ("total_time",),
}


def compared(
    result: AssignResult, lost: Demand | None, solve: Callable[[Network], AssignResult]
) -> AssignResult:
    """Damage is held against the intact network, and any other change against the damaged one."""
    network, settings = result.network, result.settings
    if result.total_time is None:
        return result
    before = intact = solve(undamaged(network))
    seconds = result.seconds + intact.seconds
    if is_damaged(network) and any(map(settings.get, ("build", "close", "scenario"))):
        today, lost_today = split_by_route(network)
        before = _with_unserved(replace(solve(today), network=network), lost_today, intact)
        seconds += before.seconds
    result = result if lost is None else _with_unserved(result, lost, intact)
    return replace(_against(result, before), seconds=seconds)


def _against(after: AssignResult, before: AssignResult) -> AssignResult:
    """Its tables gain each figure as it was before, and the change."""
    if before.status not in ("converged", "optimal"):
        after = replace(after, extra_time=None)
        note = "The network without the changes was not solved to the end, so nothing is compared."
        status = "interrupted" if before.status == "interrupted" else after.status
        return replace(after, status=status, warnings=(*after.warnings, note))
    tables, by_class = (
        dict(after._tables),
        [f"flow_{name}" for name in after.network.demand.classes],
    )
    for name in _COMPARED.keys() & tables.keys():
        compared = [*_COMPARED[name], *by_class * (name == "links")]
        tables[name] = {**tables[name], **_changes(tables[name], before._tables[name], compared)}
    tables["links"] = {**tables["links"], "vc_before": before._tables["links"]["vc"]}
    return replace(
        after, total_time_before=before.total_time, unserved_before=before.unserved, _tables=tables
    )


def _with_unserved(result: AssignResult, lost: Demand, before: AssignResult) -> AssignResult:
    """The trips with no route are in no total time, but their price is in the objective.

    `before` is the result for today's network, with no damage.
    """
    tables, routing = dict(result._tables), result.network._routing
    weights, usual = (routing.weights(_totals(each)) for each in (result, before))
    by_scenario = np.bincount(lost.scenario, lost.trips, len(weights)).astype(np.float64)
    if "scenarios" in tables:
        tables["scenarios"] = {**tables["scenarios"], "unserved": by_scenario.tolist()}
    if (classes := result.network.classes) and len(lost):
        by_class = np.bincount(
            lost.user_class, lost.trips * weights[lost.scenario], len(classes.name)
        )
        tables["classes"] = {**tables["classes"], "unserved": by_class.tolist()}
    price = unserved_price(result.settings["unserved_cost"], routing, before.total_time or 0, usual)
    cars = lost.trips * (classes.pce[lost.user_class] if classes else 1.0)
    penalties = price * np.bincount(lost.scenario, cars, len(weights)).astype(np.float64)
    more, ids = dot(penalties, weights), result.network.nodes.id
    if "scenarios" in tables and before.total_time is not None:
        extra = _totals(result) + penalties - _totals(before)
        tables["scenarios"] = {**tables["scenarios"], "extra_time": extra.tolist()}
    result = replace(
        result,
        unserved=dot(by_scenario, weights),
        extra_time=(result.total_time or 0) + more - (before.total_time or 0),
        _tables=tables,
    )
    if not len(lost):
        return result
    note = (
        f"Some trips have no route, such as those from {ids[lost.origin[0]]} to "
        f"{ids[lost.destination[0]]}. They are in no total time. At {figure(price)} each, which "
        f"--unserved-cost sets, they add {figure(more)} to the objective."
    )
    return replace(
        result,
        objective=None if result.objective is None else result.objective + more,
        bound=None if result.bound is None else result.bound + more,
        warnings=(*result.warnings, note),
    )


def _totals(result: AssignResult) -> np.typing.NDArray[np.float64]:
    count = len(result.network._routing.weight)
    return np.array(result._tables.get("scenarios", {}).get("total_time", [1.0] * count))


def _changes(after: Columns, before: Columns, names: list[str]) -> Columns:
    columns = {}
    for name in names:
        both = zip(after[name], before[name], strict=True)
        columns[f"{name}_before"] = before[name]
        columns[f"{name}_change"] = [None if None in (a, b) else a - b for a, b in both]
    return columns

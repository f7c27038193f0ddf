"""A view as a workbook in which times, totals and logit shares are live formulas."""

import itertools
import math
from typing import Any

import numpy as np

from roadwright.assignment.logit.bushes import find_bushes
from roadwright.assignment.logit.dial import Split, load_logit
from roadwright.assignment.logit.equilibrium import LARGEST_THETA
from roadwright.assignment.logit.listing import list_paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Floats, Network, Routing, cost_vdf, dot, time_vdf
from roadwright.network.routes import routed_trips, split_by_route
from roadwright.network.vdf.bpr import FORMULA
from roadwright.report.sheets import MOST_ROWS, Formula, Sheet, letters, write_sheets
from roadwright.report.tables import pair_table, path_table
from roadwright.report.traffic import link_times
from roadwright.report.view import Columns, View

_MOST_ROUTES, _MOST_LINKS = 300, 500  # of a network that gets a sheet of routes
_CURVE = ("capacity", "free_flow_time", "b", "power")
_THETA = "summary!$B$3"

Cells = dict[str, list[Any]]


def as_workbook(view: View, network: Network) -> bytes:
    """`network` is that of the view's link table, at the capacities in effect."""
    theta, links = view.settings.get("theta"), _links(view, network)
    others = {name: table for name, table in view.tables.items() if name != "links"}
    sheets = {"links": Sheet(links, ("flow", *_CURVE))}
    if not routed_trips(network).any():
        return _written(view, sheets, others)
    network = split_by_route(network)[0]
    routing = network._routing
    time = routing.spread(link_times(view.tables), routing.time.base)
    router, cost = Router.of(network), time + routing.fixed_cost
    split = None
    if theta is not None:
        bushes = find_bushes(router, cost_vdf(network).base)
        split = load_logit(bushes, min(theta, LARGEST_THETA) * cost)[0]
    pairs = others.pop("pairs", None) or pair_table(
        routing, split or router.all_or_nothing(cost), time
    )
    sheets["pairs"] = Sheet(pairs)
    is_simple = routing.is_plain and not network.classes
    if (
        split is not None
        and is_simple
        and (routes := _routes(routing, split, time, theta or 0, links))
    ):
        sheets["routes"] = Sheet(routes)
    return _written(view, sheets, others)


def _written(view: View, sheets: dict[str, Sheet], others: dict[str, Columns]) -> bytes:
    sheets = sheets | {name: Sheet(table) for name, table in others.items()}
    return write_sheets({"summary": _summary(view, sheets), **sheets})


def _links(view: View, network: Network) -> Cells:
    given, links = view.tables["links"], network.links
    table: Cells = {name: given[name] for name in ("id", "from", "to", "flow", "capacity")}
    table |= {name: getattr(links, name).tolist() for name in _CURVE[1:]}
    at, template = letters([*table, "time"]), _time_formula(view)
    table |= {"time": [], "total_time": [], "load": []}
    for row, (flow, capacity, time) in enumerate(
        zip(given["flow"], given["capacity"], given["time"], strict=True), start=2
    ):
        cell = {name: f"{letter}{row}" for name, letter in at.items()}
        load = "IF({capacity}>0,{flow}/{capacity},0)".format(**cell)
        table["time"].append(
            Formula(template.format(load=load, **cell), time) if template else time
        )
        table["total_time"].append(Formula("={flow}*{time}".format(**cell), flow * time))
        table["load"].append(Formula(f"={load}", flow / capacity if capacity else 0.0))
    return table | {name: cells for name, cells in given.items() if name not in (*table, "vc")}


def _time_formula(view: View) -> str | None:
    """The BPR function, or the mean price of the blocks. Fitted blocks and other VDFs have none."""
    if view.network.scenarios or view.network.links.preload.any():
        return None
    if "prices" not in view.settings:
        return FORMULA if time_vdf(view.network.links).is_bpr else None
    if view.settings.get("blocks"):
        return None
    prices = view.settings["prices"]
    steps = [
        f"+{high - low!r}*IF({{flow}}>{k}*{{capacity}},1-{k}*{{capacity}}/{{flow}},0)"
        for k, (low, high) in enumerate(itertools.pairwise(prices), start=1)
    ]
    return f"={{free_flow_time}}*({prices[0]!r}{''.join(steps)})"


def _routes(
    network: Routing, split: Split, time: Floats, theta: float, links: Cells
) -> Columns | None:
    """Each route's cost and logit share. The links gain the flows that those shares make."""
    if max(len(network.demand), len(time) * _MOST_ROUTES / _MOST_LINKS) > _MOST_ROUTES:
        return None
    # With even shares every route is listed, also those that only a change would bring into use.
    paths = list_paths(load_logit(split.bushes, 0 * time)[0])
    if len(paths.flow) > _MOST_ROUTES:
        return None
    names, pair = path_table(network, paths, time), paths.pair
    cost, fixed = paths.totals(time + network.fixed_cost), paths.totals(network.fixed_cost)
    weight = np.exp(
        -min(theta, LARGEST_THETA) * (cost - np.minimum.reduceat(cost, paths.first_path[:-1])[pair])
    )
    share, trips = weight / np.bincount(pair, weight)[pair], network.demand.trips[pair]
    table: Cells = {name: names[name] for name in ("origin", "destination", "nodes")}
    table |= {"demand": trips.tolist(), "cost": [], "weight": [], "share": [], "flow": []}
    at, link_time = letters(table), letters(links)["time"]
    users: list[list[str]] = [[] for _ in time]
    for path, (start, end) in enumerate(itertools.pairwise(paths.first_link.tolist())):
        row, first, last = path + 2, *(paths.first_path[pair[path] + k] + 2 - k for k in (0, 1))
        rivals = {name: f"{letter}{first}:{letter}{last}" for name, letter in at.items()}
        cell = {name: f"{letter}{row}" for name, letter in at.items()}
        terms = [f"links!{link_time}{link + 2}" for link in paths.links[start:end].tolist()]
        terms += [repr(float(fixed[path]))] if fixed[path] else []
        for name, text, value in (
            ("cost", "+".join(terms), cost),
            ("weight", f"EXP(-{_THETA}*({cell['cost']}-MIN({rivals['cost']})))", weight),
            ("share", f"{cell['weight']}/SUM({rivals['weight']})", share),
            ("flow", f"{cell['demand']}*{cell['share']}", trips * share),
        ):
            table[name].append(Formula(f"={text}", float(value[path])))
        for link in paths.links[start:end].tolist():
            users[link].append(f"routes!{cell['flow']}")
    loaded = np.bincount(
        paths.links, np.repeat(trips * share, np.diff(paths.first_link)), len(time)
    )
    links["flow_at_these_shares"] = [
        Formula("=" + ("+".join(terms) or "0"), flow)
        for terms, flow in zip(users, loaded.tolist(), strict=True)
    ]
    return table


def _summary(view: View, sheets: dict[str, Sheet]) -> Sheet:
    links = sheets["links"].columns
    total = letters(links)["total_time"]
    is_whole = not (view.network.classes or view.network.turns or view.network.scenarios)
    rows: list[tuple[str, Any]] = [
        (
            "Total time (live)" if is_whole else "Link flow × time (live)",
            Formula(
                f"=SUM(links!{total}2:{total}{len(links['id']) + 1})",
                dot(np.array(links["flow"]), np.array(view.tables["links"]["time"])),
            ),
        )
    ]
    live = "times, V/C ratios (load)" if _time_formula(view) else "V/C ratios (load)"
    moves = "Drivers do not change route: run Roadwright again for that."
    if "routes" in sheets:
        rows.append(("Theta (may be changed)", view.settings["theta"]))
        live += ", route costs and shares"
        moves = (
            "The link flows stay as they are. For a new equilibrium, move each flow a little "
            "towards flow_at_these_shares until the two agree, or run Roadwright again."
        )
    rows += [
        ("Answer", view.headline),
        *((f"Decision: {label}", text) for label, text in view.decision.items()),
        (
            "What recalculates",
            f"Change a yellow cell in links, and the {live} and the total above follow.",
        ),
        ("What does not", f"{moves} The pairs, the plan, the bound and all below are as solved."),
        *view.figures.items(),
        *(("Note", warning) for warning in view.warnings),
        *(
            (name, v if isinstance(v, int | float) and math.isfinite(v) else str(v))
            for name, v in view.settings.items()
            if v is not None
        ),
    ]
    longest = {name: max(map(len, sheet.columns.values())) for name, sheet in sheets.items()}
    rows += [
        ("Note", f"{name} is cut off at Excel's last row.")
        for name, n in longest.items()
        if n > MOST_ROWS
    ]
    labels, values = map(list, zip(*rows, strict=True))
    columns = {f"Roadwright {view.command}": labels, view.network.name: values}
    if view.plan:  # beside the decision, so that the cells above keep their addresses
        columns |= {" ": [], **view.plan.columns}
    return Sheet(columns, widths=(26, 60, 3, 32) if view.plan else (26, 100))

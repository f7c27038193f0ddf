"""Small travel models, and their equilibria by listing every route. It uses none of Roadwright."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

FEATURES = ("classes", "turns", "functions", "preload", "scenarios")


def random_model(seed, features=FEATURES, *, candidates=0, jam=1.0):
    """The keywords of `load`. A two-way ring, open to all and with its turns free, gives routes."""
    rng, size = np.random.default_rng(seed), 5
    ring = [(k, (k + 1) % size) for k in range(size)]
    chords = [(i, (i + step) % size) for i in range(size) for step in (2, 3)]
    chords = [chords[k] for k in rng.choice(len(chords), 2 + candidates, replace=False)]
    ends = ring + [(j, i) for i, j in ring] + chords
    count = len(ends)
    links = pd.DataFrame(
        {
            "id": [f"l{k}" for k in range(count)],
            "from": [f"n{i}" for i, _ in ends],
            "to": [f"n{j}" for _, j in ends],
            "free_flow_time": rng.uniform(2, 10, count).round(2),
            "capacity": rng.uniform(60, 200, count).round(),
            "length": rng.uniform(1, 5, count).round(2),
            "build_cost": [math.nan] * (count - candidates) + [*rng.integers(1, 5, candidates)],
        }
    )
    pairs = [("n0", "n2"), ("n3", "n1"), ("n4", "n2"), ("n1", "n4")]
    demand = pd.DataFrame(pairs, columns=["origin", "destination"])
    model = {"source": links}
    if "functions" in features:
        links["vdf"] = rng.choice(["bpr", "conical", "akcelik"], count)
        links["conical_alpha"] = rng.uniform(1.5, 8, count).round(1)
        links["akcelik_alpha"], links["akcelik_tau"] = rng.uniform(3, 15, (2, count)).round(1)
    if "conical" in features:
        links["vdf"] = rng.choice(["bpr", "conical"], count)
    if "preload" in features:
        links["preload"] = (rng.uniform(-0.3, 0.5, count).clip(0) * links["capacity"]).round()
    if "classes" in features:
        model["classes"] = pd.DataFrame(
            {
                "class": ["car", "van", "truck"],
                "pce": [1, 1.5, 2.5],
                "value_of_time": [20, 20, 45],
                "cost_per_length": [0.1, 0.1, rng.choice([0.225, 0.8])],
            }
        )
        links["toll"] = rng.choice([0, 0, 1.0], count)
        links["toll_truck"] = rng.choice([math.nan, 0, 3.0], count)
        links["allowed"] = [""] * size + [*rng.choice(["", "", "car;van", "truck"], count - size)]
        demand = demand.merge(model["classes"][["class"]], how="cross")
    if "scenarios" in features:
        model["scenarios"] = pd.DataFrame(
            {
                "scenario": ["am", "pm"],
                "weight": rng.uniform(0.5, 3, 2).round(1),
                "demand_scale": [1, 1.5],
                "capacity_factor": [1, 1.4],
            }
        )
        demand["scenario"] = ["am", "pm", *rng.choice(["am", "pm", ""], len(demand) - 2)]
    if "turns" in features:
        turns = [
            (a, b) for a, b in itertools.product(range(count), repeat=2) if ends[a][1] == ends[b][0]
        ]
        turns = [(a, b) for a, b in turns if max(a, b) >= size and rng.random() < 0.35]
        penalties = [rng.choice(["banned", "0.5", "3"]) for _ in turns]
        rows = [
            (f"l{a}", f"l{b}", penalty) for (a, b), penalty in zip(turns, penalties, strict=True)
        ]
        model["turns"] = pd.DataFrame(rows, columns=["from_link", "to_link", "penalty"])
    total = 450 * (1.6 if "scenarios" in features else 1) / (1.6 if "classes" in features else 1)
    demand["demand"] = (jam * total * rng.dirichlet(np.full(len(demand), 3))).round(1) + 0.1
    return model | {"demand": demand}


def link_time(link, flow, capacity):
    x, t0, kind = (
        (flow + link.get("preload", 0)) / capacity,
        link["free_flow_time"],
        link.get("vdf"),
    )
    if kind == "conical":
        alpha = link.get("conical_alpha", 4)
        beta = (2 * alpha - 1) / (2 * alpha - 2)
        return t0 * (2 + (alpha**2 * (1 - x) ** 2 + beta**2) ** 0.5 - alpha * (1 - x) - beta)
    if kind == "akcelik":
        root = ((x - 1) ** 2 + link["akcelik_tau"] * x / capacity) ** 0.5
        return t0 + link["akcelik_alpha"] * (x - 1 + root)
    return t0 * (1 + 0.15 * x**4)


def _routes(links, turns, name, origin, destination):
    """Each takes a link once at most. It may pass a node twice, but only to get round a rule."""
    usable = [
        k
        for k, link in enumerate(links)
        if math.isnan(link["build_cost"])
        and (not link.get("allowed") or name in link["allowed"].split(";"))
    ]
    found, pending = [], [([k], 0.0) for k in usable if links[k]["from"] == origin]
    ruled = {link["to"] for link in links if any(link["id"] == a for a, _ in turns)}
    while pending:
        route, penalty = pending.pop()
        if (node := links[route[-1]]["to"]) == destination:
            found.append((route, penalty))
            continue
        seen = {origin} | {links[k]["to"] for k in route if links[k]["to"] not in ruled}
        for k in usable:
            turn = turns.get((links[route[-1]]["id"], links[k]["id"]), 0.0)
            if (
                links[k]["from"] == node
                and k not in route
                and links[k]["to"] not in seen
                and turn < math.inf
            ):
                pending.append(([*route, k], penalty + turn))
    return found


def equilibrium(model, *, added=0.0, built=(), system=False, risk="mean", scale=1.0):
    """`objective` is in car equivalents and `total_time` in vehicles, both over the scenarios."""
    links = model["source"].to_dict("records")
    for link in links:
        link["build_cost"] = math.nan if link["id"] in built else link["build_cost"]
    rows = model["turns"].itertuples(index=False) if "turns" in model else ()
    turns = {(a, b): math.inf if penalty == "banned" else float(penalty) for a, b, penalty in rows}
    usual = [{"scenario": "", "weight": 1, "demand_scale": 1, "capacity_factor": 1}]
    scenarios = model["scenarios"].to_dict("records") if "scenarios" in model else usual
    capacity = model["source"]["capacity"].to_numpy() + added
    each = [
        _solve(
            model,
            links,
            turns,
            own | {"demand_scale": own["demand_scale"] * scale},
            capacity,
            system,
        )
        for own in scenarios
    ]
    weights = np.array([own["weight"] for own in scenarios])
    objective, total_time = (
        max(values) if risk == "worst" else weights @ values
        for values in ([own.objective for own in each], [own.total_time for own in each])
    )
    return SimpleNamespace(
        objective=objective,
        total_time=total_time,
        flow=np.average([own.flow for own in each], 0, weights),
        vc=np.max([own.vc for own in each], axis=0),
        scenarios=each,
    )


def _solve(model, links, turns, scenario, capacity, system):
    capacity, groups = capacity * scenario["capacity_factor"], []
    classes = model["classes"].set_index("class").to_dict("index") if "classes" in model else {}
    for trip in model["demand"].to_dict("records"):
        if trip.get("scenario", "") in ("", scenario["scenario"]):
            name, own = trip.get("class"), classes.get(trip.get("class"), {"pce": 1})
            routes = _routes(links, turns, name, trip["origin"], trip["destination"])
            uses = np.array(
                [np.bincount(route, minlength=len(links)) for route, _ in routes], float
            )
            penalty, money = np.array([p for _, p in routes]), np.zeros(len(links))
            if classes:
                tolls = model["source"].get(f"toll_{name}", model["source"]["toll"])
                money = (
                    tolls.fillna(model["source"]["toll"])
                    + own["cost_per_length"] * model["source"]["length"]
                )
                money = money.to_numpy() * 60 / own["value_of_time"]
            flows = np.zeros(len(routes))
            flows[0] = trip["demand"] * scenario["demand_scale"] * own["pce"]
            groups.append((uses, penalty, penalty + uses @ money, flows, own["pce"]))

    def cost(k, flow):
        if not system:
            return link_time(links[k], flow, capacity[k])
        return ((flow + 1e-20j) * link_time(links[k], flow + 1e-20j, capacity[k])).imag * 1e20

    flow = sum(flows @ uses for uses, _, _, flows, _ in groups)
    for _ in range(20_000):
        worst = 0.0
        for uses, _, fixed, flows, _ in groups:
            costs = uses @ [cost(k, x) for k, x in enumerate(flow)] + fixed
            best, dear = costs.argmin(), np.where(flows > 0, costs, -np.inf).argmax()
            worst = max(worst, costs[dear] / costs[best] - 1)
            way, more = uses[best] - uses[dear], fixed[best] - fixed[dear]

            def loss(moved, way=way, more=more, flow=flow):
                return more + sum(
                    way[k] * cost(k, max(flow[k] + way[k] * moved, 0)) for k in np.flatnonzero(way)
                )

            if loss(0) < 0:
                moved = (
                    flows[dear]
                    if loss(flows[dear]) <= 0
                    else brentq(loss, 0, flows[dear], xtol=1e-13)
                )
                flows[dear], flows[best], flow = (
                    flows[dear] - moved,
                    flows[best] + moved,
                    flow + way * moved,
                )
        if worst < 1e-10:
            break
    time = np.array(
        [link_time(link, x, c) for link, x, c in zip(links, flow, capacity, strict=True)]
    )
    totals = [(flows @ (uses @ time + penalty), pce) for uses, penalty, _, flows, pce in groups]
    return SimpleNamespace(
        flow=flow,
        time=time,
        vc=(flow + [link.get("preload", 0) for link in links]) / capacity,
        objective=sum(total for total, _ in totals),
        total_time=sum(total / pce for total, pce in totals),
    )

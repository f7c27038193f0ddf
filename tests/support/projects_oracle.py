"""Seeded lists of projects, and every plan of one, carried out on the table of links by hand."""

import itertools
import math

import numpy as np
import pandas as pd
from travel_oracle import random_model

import roadwright as rw

KINDS = ("widen", "narrow", "new", "close", "one-way", "time", "capacity", "toll", "allowed")


def random_case(seed, features=(), *, size=5, jam=1.0):
    """The keywords of `load` without the projects, and their table."""
    rng, model, rows = np.random.default_rng(seed), random_model(seed, features, jam=jam), []
    links, taken = model["source"], set()
    kinds = KINDS if "classes" in features else KINDS[:-2]
    for number in range(size):
        link, kind = links.iloc[rng.integers(7)], rng.choice(kinds)
        kind = "widen" if (link["id"], kind) in taken else kind  # which would clash
        taken.add((link["id"], kind))
        own = {"project": f"p{number}", "cost": float(rng.integers(0, 6)), "id": link["id"]}
        ends = {"id": f"new{number}", "from": link["to"], "to": f"n{rng.integers(5)}"}
        if kind == "new" and ends["from"] != ends["to"]:
            own |= ends | {"new": True, "capacity": 150.0, "free_flow_time": rng.uniform(1, 6)}
            own["length"] = 2.0
        else:
            own |= {
                "narrow": {"capacity_added": -0.1 * links["capacity"].min()},
                "close": {"closed": True},
                "one-way": {"closed": True},
                "time": {"free_flow_time": link["free_flow_time"] * rng.uniform(0.3, 2)},
                "capacity": {"capacity": link["capacity"] * rng.uniform(0.6, 3)},
                "toll": {"toll": rng.uniform(0, 3)},
                "allowed": {"allowed": rng.choice(["car", "car;van;truck"])},
            }.get(kind, {"capacity_added": link["capacity"] * rng.uniform(0.2, 2)})
        own["group"] = "either" if number in (1, 2) and seed % 2 else None
        own["requires"] = "p0" if number == 3 and seed % 3 else None
        own["committed"] = number == 4 and seed % 4 == 0 and kind in ("widen", "narrow", "time")
        rows.append(own)
        if kind == "one-way":
            back = links[(links["from"] == link["to"]) & (links["to"] == link["from"])].iloc[0]
            rows.append({"project": own["project"], "id": back["id"], "capacity_added": 100.0})
    return model, pd.DataFrame(rows)


def carried_out(model, projects, plan):
    links = model["source"].set_index("id")
    rows = [row.dropna() for _, row in projects.iterrows() if row["project"] in plan]
    for row in rows:
        if row.get("new"):
            links.loc[row["id"]] = row[["from", "to", "length"]]
            for name, value in {"vdf": "bpr", "preload": 0.0, "toll": 0.0, "allowed": ""}.items():
                if name in links:
                    links.loc[row["id"], name] = value
        for name in {"capacity", "free_flow_time", "toll", "allowed"} & set(row.index):
            links.loc[row["id"], name] = row[name]
    for row in rows:
        links.loc[row["id"], "capacity"] += row.get("capacity_added", 0.0)
    links = links.drop({row["id"] for row in rows if row.get("closed")}).reset_index()
    if "turns" not in model:
        return model | {"source": links}
    turns = model["turns"]
    kept = turns["from_link"].isin(links["id"]) & turns["to_link"].isin(links["id"])
    return model | {"source": links, "turns": turns[kept] if kept.any() else None}


def cost(projects, plan):
    return projects["cost"][projects["project"].isin(plan)].sum()


def keeps_rules(projects, plan):
    first = projects.drop_duplicates("project")
    built = first[first["project"].isin(plan)]
    return (
        not built["group"].dropna().duplicated().any()
        and set(built["requires"].dropna()) <= set(plan)
        and set(first["project"][first["committed"].astype(bool)]) <= set(plan)
    )


def assigned(model, projects, plan):
    """None where some trips have no route."""
    try:
        return rw.assign(rw.load(**carried_out(model, projects, plan)), gap=1e-12)
    except rw.InputError as error:
        if "No route" not in str(error) and "not a node" not in str(error):
            raise
        return None


def objective(model, result):
    if result is None:
        return math.inf
    if "classes" not in model:
        return result.total_time
    return result.classes["total_time"] @ model["classes"]["pce"]


def plans(projects, budget=math.inf):
    names = projects["project"].unique()
    for size in range(len(names) + 1):
        for plan in itertools.combinations(names, size):
            if keeps_rules(projects, plan) and cost(projects, plan) <= budget:
                yield plan

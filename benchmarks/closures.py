"""Critical roads, worst closures and protection, with drivers at equilibrium."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import Row, command

import roadwright as rw


def _run(*words: object) -> tuple[float, dict]:
    run = command(*words, "--json")
    return run.seconds, json.loads(run.output)


def critical_roads(data: Path) -> Iterator[Row]:
    for name, most, ends, known in (
        ("Anaheim", 5, {"90", "91"}, 310554.3),
        ("Chicago-Sketch", 90, {"404", "675"}, 101285),
    ):
        seconds, found = _run("rank", data / "tntp" / name)
        extra = next(r["extra_time"] for r in found["roads"] if {r["from"], r["to"]} == ends)
        text = f"{seconds:.1f} s; closing {'-'.join(sorted(ends))} adds {extra:,.0f}"
        met = seconds < most and abs(extra / known - 1) < 1e-3
        yield Row(f"`rank {name}`", text, f"{most} s; {known:,.0f}", met)


def worst_closures(data: Path) -> Iterator[Row]:
    for line, most in (
        ("stress --closures 2", 5),
        ("stress --closures 3", 30),
        ("fortify --closures 2 --budget 5", 15),
    ):
        seconds, found = _run(*line.split(), data / "tntp" / "SiouxFalls")
        text = f"{found['objective']:,.0f}, {found['status']}, in {seconds:.1f} s"
        met = found["status"] == "optimal" and seconds < most
        yield Row(f"`{line}` on Sioux Falls", text, f"optimal in {most} s", met)
    hits = sum(map(_search_finds_the_worst, range(100)))
    yield Row("the search on 100 synthetic grids", f"the true worst in {hits}", "95", hits >= 95)


def closures_in_a_city(data: Path) -> Iterator[Row]:
    """The two plain rules have no time limit."""
    network = rw.load(data / "tntp" / "Chicago-Sketch")
    found = rw.stress(network, closures=3, time_limit=120)
    three = rw.rank(network).roads[:3]
    together = rw.assign(network, close=[*three["from"] + "-" + three["to"]], gap=1e-10)
    rules = together.total_time_before + together.extra_time
    greedy = rw.stress(network, closures=3, method="greedy").objective
    text = f"{found.objective:,.0f} in {found.seconds:.0f} s"
    target = f"the three worst roads, {rules:,.0f}, and greedy, {greedy:,.0f}"
    met = found.objective >= max(rules, greedy) * (1 - 1e-6)
    yield Row("`stress --closures 3` on Chicago-Sketch", text, target, met)


def _search_finds_the_worst(seed: int) -> bool:
    rng, size = np.random.default_rng(seed), 4
    ends = [(k, k + 1) for k in range(size**2) if (k + 1) % size]
    ends += [(k, k + size) for k in range(size**2 - size)]
    ends += [(k, k + size + 1) for k in rng.choice([0, 1, 2, 4, 5, 6, 8, 9, 10], 2, replace=False)]
    links = pd.DataFrame(ends + [each[::-1] for each in ends], columns=["from", "to"])
    links["free_flow_time"] = np.tile(rng.uniform(1, 6, len(ends)), 2)
    links["capacity"] = np.tile(rng.uniform(100, 600, len(ends)), 2)
    pairs = {tuple(rng.choice(size**2, 2, replace=False).tolist()) for _ in range(25)}
    network = rw.load(
        links, demand={pair: rng.uniform(10, 60 + 3 * seed) for pair in sorted(pairs)}
    )
    exact, found = (rw.stress(network, closures=3, method=m) for m in ("enumerate", "search"))
    return bool(found.objective >= exact.objective * (1 - 1e-7))

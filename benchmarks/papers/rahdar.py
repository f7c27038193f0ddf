"""Worst losses and fortifying. The synthetic `state` stands in for Iowa.

A heuristic may miss a design's worst loss, and would flatter it. So every design is scored the same
way: by `stress --method exact` on the network with its lanes built.
"""

import statistics
from pathlib import Path

import roadwright as rw
from papers.tables import head, row

SECONDS, JUDGING = 30, 8  # for each design, and for each search for its worst loss
LOSSES = range(5, 61, 5)
PRINTED = {15: "113,000", 30: "144,000", 45: "162,000", 60: "181,000"}  # hours, from Figure 5
METHODS = ("greedy", "benders", "exact")


def repeat(data: Path) -> None:
    state, today = rw.load("state"), {}
    searches = ("vc", "congestion", "swap")
    head("Hours under the worst loss found:", "Q", "paper", *searches, "exact", "upper bound")
    for loss in LOSSES:
        exact = today[loss] = rw.stress(state, loss=loss, time_limit=JUDGING)
        if loss in PRINTED:
            found = [rw.stress(state, loss=loss, method=method).objective for method in searches]
            row(loss, PRINTED[loss], *map(_hours, [*found, exact.objective, exact.bound]))

    head(
        "The same with a budget of 400:",
        "Q",
        "no expansion",
        *METHODS,
        "lower bound",
        "exact's gap",
    )
    savings = {method: [] for method in METHODS}
    for loss in LOSSES:
        worst = []
        for method in METHODS:
            plan = rw.fortify(state, loss=loss, budget=400, method=method, time_limit=SECONDS)
            judged = rw.stress(plan.designed(), loss=loss, time_limit=JUDGING)
            worst.append(max(plan.objective, judged.objective))
            savings[method].append(1 - worst[-1] / today[loss].objective)
        row(loss, *map(_hours, [today[loss].objective, *worst, plan.bound]), f"{plan.gap:.1%}")
    row("mean saving", "", *(f"{statistics.mean(s):.0%}" for s in savings.values()), "", "")
    row("in the paper", "", "21%", "41%", "", "", "")

    columns = ("no flood", "flood", "difference", "in the paper")
    head(f"Hours in the flood, with the exact design for Q = {loss}:", "", *columns)
    flood = state.provenance.files[0].with_name("scenarios") / "flood.csv"
    for name, network, printed in (
        ("no expansion", state, "3,116"),
        ("expansion", plan.designed(), "1,691"),
    ):
        dry, wet = (
            rw.assign(network, model="blocks", scenario=s).total_time for s in (None, flood)
        )
        row(name, *map(_hours, (dry, wet, wet - dry)), printed)


def _hours(minutes: float) -> str:
    return f"{minutes / 60:,.0f}"

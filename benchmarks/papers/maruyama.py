"""Unblocked reliability by Hooke-Jeeves. The synthetic `corridor` stands in for its roads."""

from pathlib import Path

import roadwright as rw
from papers.tables import head, row


def repeat(data: Path) -> None:
    problem = {"network": "corridor", "objective": "reliability"}
    swept = rw.expand(**problem, method="hj", cost_weight=[0.5, 1, 2, 3, 4]).sweep
    plans = swept[1], rw.expand(**problem)

    def change(before: float, after: float) -> str:
        return f"{before:.1%} to {after:.1%}"

    def grades(plan: rw.Result, column: str) -> str:
        return ", ".join(map(str, plan.grades[column]))

    head("At d = 1:", "", "paper", "`hj`", "`gradient`")
    row(
        "reliability",
        "35.1% to 53.4%",
        *(change(p.reliability_before, p.reliability) for p in plans),
    )
    means = (change(p.plain_mean_reliability_before, p.plain_mean_reliability) for p in plans)
    row("plain mean over pairs", "47.6% to 54.6%", *means)
    row("expansion ratio", "7.9%", *(f"{p.expansion_ratio:.1%}" for p in plans))
    row("objective", f"{0.534 - 0.079:.3f}", *(f"{p.objective:.3f}" for p in plans))
    row("links by grade, today", "4, 15, 21, 22", *(grades(p, "links_before") for p in plans))
    row("and with the plan", "0, 9, 31, 22", *(grades(p, "links") for p in plans))

    head("`hj` as the price d rises:", "d", *(f"{p.settings['cost_weight']:g}" for p in swept))
    row("reliability", *(f"{p.reliability:.1%}" for p in swept))
    row("expansion ratio", *(f"{p.expansion_ratio:.1%}" for p in swept))

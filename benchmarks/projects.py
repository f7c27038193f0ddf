"""Tables of projects on public networks. The lists are synthetic."""

import json
from collections.abc import Iterator
from pathlib import Path

from measuring import Row, command


def _select(data: Path, network: str, projects: str, *flags: object) -> tuple[float, float, dict]:
    table = data / "projects" / f"{projects}.csv"
    run = command("select", data / "tntp" / network, "--projects", table, *flags, "--json")
    return run.seconds, run.megabytes, json.loads(run.output)


def project_lists(data: Path) -> Iterator[Row]:
    seconds, _, plan = _select(data, "Anaheim", "anaheim-13", "--budget", "40%")
    met = plan["status"] == "optimal" and abs(plan["objective"] - 1373116.40) < 0.1 and seconds < 10
    text = f"{plan['objective']:,.1f}, {plan['status']}, in {seconds:.1f} s"
    yield Row("`anaheim-13` at 40%", text, "1,373,116.4, optimal, in 10 s", met)

    flags = "--budget", "25%", "--time-limit", 120
    seconds, _, plan = _select(data, "Chicago-Sketch", "chicago-100", *flags)
    is_appraised = all(row["benefit_in_plan"] is not None for row in plan["projects"])
    met = plan["objective"] <= 17_747_800 and plan["seconds"] <= 120 and is_appraised
    text = f"{plan['objective']:,.0f} in {seconds:.0f} s; {_benefits(plan)}"
    yield Row("`chicago-100` at 25%", text, "17,747,800 in 120 s", met)

    seconds, megabytes, plan = _select(data, "Austin", "austin-30", "--budget", "30%")
    met = plan["benefit"] >= plan["ranking_benefit"] and seconds < 600 and megabytes < 4000
    text = f"{seconds:.0f} s and {megabytes:,.0f} MB; {_benefits(plan)}"
    yield Row("`austin-30` at 30%", text, "no worse than ranking, in 600 s and 4 GB", met)


def _benefits(plan: dict) -> str:
    return (
        f"saves {plan['benefit']:,.0f}, ranking {plan['ranking_benefit']:,.0f}, and no plan more "
        f"than {plan['benefit_bound']:,.0f}"
    )

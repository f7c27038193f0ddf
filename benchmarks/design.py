"""The design studies, and comparisons of their methods."""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path

from measuring import REPEATS, Row, command

import roadwright as rw


def designs(data: Path) -> Iterator[Row]:
    budget = ["--budget", "1%"]
    for network, flags, to_beat, limit in (
        ("harker-friesz", [], 199.626, None),
        ("harker-friesz", ["--demand-scale", "2"], 522.645, None),
        (data / "sioux-falls-cndp", [], 80.745, 10),
        (data / "tntp" / "SiouxFalls", budget, 6605715, None),
        (data / "tntp" / "Anaheim", budget, 1352379, 30),
    ):
        done = command("expand", network, *flags, "--json")
        plan = json.loads(done.output)
        yield Row(
            f"`expand {' '.join([Path(network).name, *flags])}`",
            f"{plan['objective']:,.8g} in {done.seconds:.1f} s; "
            f"bound {plan['bound']:,.8g}, gap {plan['gap']:.2%}",
            f"{to_beat:,}" + (f" in {limit} s" if limit else ""),
            plan["objective"] < to_beat and (limit is None or done.seconds < limit),
        )


def searches(data: Path) -> Iterator[Row]:
    targets = {"de": 81.0, "abc": 81.0, "hs": 81.5, "hj": None, "sa": None, "ga": None}
    for method, target in targets.items():
        flags = ["--method", method, "--evaluations", "5000"]
        runs = [
            command("expand", data / "sioux-falls-cndp", *flags, "--seed", seed, "--json")
            for seed in range(REPEATS)
        ]
        median = statistics.median(json.loads(run.output)["objective"] for run in runs)
        slowest = max(run.seconds for run in runs)
        yield Row(
            f"`expand sioux-falls-cndp {' '.join(flags)}`",
            f"median {median:.4f}; at most {slowest:.0f} s",
            f"{target} in 60 s" if target else "",
            target is None or (median <= target and slowest < 60),
        )


def proofs(data: Path) -> Iterator[Row]:
    for network, flags, limit in (
        ("harker-friesz", [], 10),
        ("harker-friesz", ["--gap", "1e-6"], None),
        (data / "sioux-falls-cndp", ["--gap", "0", "--time-limit", "60"], None),
        (data / "tntp" / "SiouxFalls", ["--budget", "1%", "--time-limit", "60"], None),
        (data / "tntp" / "Anaheim", ["--budget", "1%", "--time-limit", "60"], None),
    ):
        done = command("expand", network, "--method", "exact", *flags, "--json")
        plan = json.loads(done.output)
        yield Row(
            f"`expand {' '.join([Path(network).name, '--method exact', *flags])}`",
            f"bound {plan['bound']:,.8g}, gap {100 * plan['gap']:.2g}%, in {done.seconds:.1f} s",
            f"1% in {limit} s" if limit else "",
            limit is None or (plan["gap"] <= 0.01 and done.seconds < limit),
        )


def resilience(data: Path) -> Iterator[Row]:
    network = data / "ema-lanes"
    for loss, known in ((5, 30242.125), (15, 61143.89), (30, 77784.65)):
        done = command("stress", network, "--loss", loss, "--time-limit", 110, "--json")
        worst = json.loads(done.output)
        yield Row(
            f"`stress ema-lanes --loss {loss}`",
            f"{worst['objective']:,.2f} in {done.seconds:.0f} s; gap {worst['gap']:.2%}",
            f"{known:,} to 0.1%; 2% in 120 s",
            worst["objective"] >= 0.999 * known and worst["gap"] <= 0.02 and done.seconds < 120,
        )


def workers(data: Path) -> Iterator[Row]:
    flags = ["--methods", "de,abc", "--runs", "10", "--evaluations", "2000"]
    one, two = (
        command("compare", data / "sioux-falls-cndp", *flags, "--threads", count).seconds
        for count in (1, 2)
    )
    yield Row(
        f"`compare sioux-falls-cndp {' '.join(flags)}`",
        f"{one:.0f} s on one worker and {two:.0f} s on two: {one / two:.2f} times as fast",
        "1.7 times",
        one / two >= 1.7,
    )


def selections(data: Path) -> Iterator[Row]:
    for name, budget, known in (
        ("SF_DNDP_10_1", 2250, 6227910.6),
        ("SF_DNDP_10_1", 4500, 5678135.4),
        ("SF_DNDP_10_1", 6750, 5294019.2),
        ("SF_DNDP_10_2", 4125, 5756834.9),
        ("EM_DNDP_10_1", 3306.5, 567149.6),
    ):
        folder, scale = ("SiouxFalls", 1) if name[0] == "S" else ("Eastern-Massachusetts", 4)
        trips, limit = next((data / "tntp" / folder).glob("*_trips.tntp")), 3
        plan = rw.select(
            data / "dndp" / f"{name}.txt", demand=trips, demand_scale=scale, budget=budget
        )
        yield Row(
            f"`select {name} --budget {budget}`",
            f"{plan.objective:,.1f}, {plan.status}, in {plan.seconds:.1f} s",
            f"{known:,} in {limit} s",
            plan.status == "optimal" and abs(plan.objective - known) < 0.2 and plan.seconds < limit,
        )


def layouts(data: Path) -> Iterator[Row]:
    for symmetric in (True, False):
        problem = {"network": "six-streets", "budget": 2, "symmetric": symmetric}
        work = "layout six-streets --budget 2" + " --symmetric" * symmetric
        true = rw.layout(**problem, method="exact")
        if symmetric:  # the other is among the targets for speed
            yield Row(
                f"`{work} --method exact`",
                f"{true.feasible:,} layouts in {true.seconds:.1f} s; a front of {len(true.front)}",
                "34,299 in 10 s",
                true.feasible == 34_299 and true.seconds < 10,
            )
        for refine, flag in ((None, ""), (0, " --parameters refine=0")):
            runs = [rw.layout(**problem, seed=s, parameters={"refine": refine}) for s in range(5)]
            share = rw.measure_fronts({"mhga": runs}, true).loc["mhga", "true_share"]
            slowest = max(runs, key=lambda run: run.seconds)
            yield Row(
                f"`{work}{flag}`, five seeds together",
                f"{share:.0%} of the true front; {slowest.evaluations:,} layouts and "
                f"{slowest.seconds:.0f} s a run",
                "" if flag else "90%",
                bool(flag) or share >= 0.9,
            )

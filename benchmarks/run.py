"""Measure every speed, memory and quality target, and print them as a Markdown table.

Usage: python benchmarks/run.py DATA [PART ...], with DATA as docs/development.md describes it. The
exit code is 1 if a target is missed. Memory is read with wait4, so this runs on Linux and macOS.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import roadwright as rw

REPEATS = 5


class Row(NamedTuple):
    work: str
    measured: str
    target: str = ""
    met: bool = True


class Command(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def command(*words: object) -> Command:
    """Time the whole command in a process of its own."""
    line = [sys.executable, "-m", "roadwright", *map(str, words)]
    started = time.perf_counter()
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This failed: {' '.join(line)}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Command(time.perf_counter() - started, usage.ru_maxrss * unit / 1e6, output)


def start_up(data: Path) -> Iterator[Row]:
    command("assign", "braess")  # compiles, if need be
    for words, target in ((["--help"], 0.5), (["assign", "braess"], 2)):
        seconds = statistics.median(command(*words).seconds for _ in range(REPEATS))
        yield Row(f"`{' '.join(words)}`", f"{seconds:.2f} s", f"under {target} s", seconds < target)


def memory(data: Path) -> Iterator[Row]:
    used = command("assign", data / "tntp" / "Chicago-Sketch", "--gap", 1e-10).megabytes
    yield Row("`assign` Chicago-Sketch, peak memory", f"{used:.0f} MB", "under 600 MB", used < 600)


def designs(data: Path) -> Iterator[Row]:
    budget = ["--budget", "1%"]
    for network, flags, to_beat, limit in (
        ("harker-friesz", [], 199.626, None),
        ("harker-friesz", ["--demand-scale", "2"], 522.645, None),
        (data / "sioux-falls-cndp", [], 80.745, 10),
        (data / "tntp" / "SiouxFalls", budget, 6605715, None),
        (data / "tntp" / "Anaheim", budget, 1352379, 30),
        (data / "tntp" / "Chicago-Sketch", budget, 17575354, 300),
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
        (data / "sioux-falls-cndp", [], 120),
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


def selections(data: Path) -> Iterator[Row]:
    for name, budget, known in (
        ("SF_DNDP_10_1", 2250, 6227910.6),
        ("SF_DNDP_10_1", 4500, 5678135.4),
        ("SF_DNDP_10_1", 6750, 5294019.2),
        ("SF_DNDP_10_2", 4125, 5756834.9),
        ("EM_DNDP_10_1", 3306.5, 567149.6),
        ("SF_DNDP_20_1", 5150, 5179852.9),
        ("SF_DNDP_20_1", 10300, 4281923.9),
    ):
        folder, scale = ("SiouxFalls", 1) if name[0] == "S" else ("Eastern-Massachusetts", 4)
        trips, limit = (
            next((data / "tntp" / folder).glob("*_trips.tntp")),
            60 if "20" in name else 3,
        )
        plan = rw.select(
            data / "dndp" / f"{name}.txt", demand=trips, demand_scale=scale, budget=budget
        )
        yield Row(
            f"`select {name} --budget {budget}`",
            f"{plan.objective:,.1f}, {plan.status}, in {plan.seconds:.1f} s",
            f"{known:,} in {limit} s",
            plan.status == "optimal" and abs(plan.objective - known) < 0.2 and plan.seconds < limit,
        )


def reading(data: Path) -> Iterator[Row]:
    times = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        rw.load(data / "tntp" / "Berlin-Center")
        times.append(time.perf_counter() - started)
    seconds = statistics.median(times)
    yield Row("reading Berlin-Center", f"{seconds:.2f} s", "under 2 s", seconds < 2)


def reserves(data: Path) -> Iterator[Row]:
    known = {"SiouxFalls": 0.1765425, "Eastern-Massachusetts": 0.3596657, "Anaheim": 0.3852575}
    for name, value in known.items():
        found = rw.reserve(data / "tntp" / name)
        yield Row(
            f"`reserve {name}`",
            f"{found.objective:.7f} in {found.seconds:.1f} s; bound {found.bound:.4f}",
            f"{value} to 1e-5",
            abs(found.objective - value) <= 1e-5,
        )


def layouts(data: Path) -> Iterator[Row]:
    for symmetric, count, limit in ((True, 34_299, 10), (False, 2_265_357, 300)):
        problem = {"network": "six-streets", "budget": 2, "symmetric": symmetric}
        work = "layout six-streets --budget 2" + " --symmetric" * symmetric
        true = rw.layout(**problem, method="exact")
        yield Row(
            f"`{work} --method exact`",
            f"{true.feasible:,} layouts in {true.seconds:.1f} s; {len(true.front)} on the front",
            f"{count:,} in {limit} s",
            true.feasible == count and true.seconds < limit,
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
    found = rw.layout(data / "cases" / "sioux-falls-streets", budget=4000, evaluations=50_000)
    yield Row(
        "`layout sioux-falls-streets --budget 4000 --evaluations 50000`",
        f"{found.seconds:.0f} s; best reserve {found.front['reserve'].max():.3f}",
        "under 300 s",
        found.evaluations == 50_000 and found.seconds < 300,
    )


def logit(data: Path) -> Iterator[Row]:
    for name, limit in (("SiouxFalls", 1), ("Anaheim", 10), ("Chicago-Sketch", None)):
        network = rw.load(data / "tntp" / name)
        results = [rw.assign(network, model="sue", theta=theta) for theta in (0.1, 1, 10)]
        slowest = max(result.seconds for result in results)
        yield Row(
            f"logit equilibrium of {name} to 1e-8, at θ = 0.1, 1 and 10",
            f"at most {slowest:.2g} s",
            f"under {limit} s" if limit else "",
            all(result.status == "converged" for result in results) and slowest < (limit or 1e9),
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
    flags = ["--loss", "15", "--budget", "400", "--time-limit", "590"]
    done = command("fortify", network, *flags, "--json")
    plan = json.loads(done.output)
    reached = next((r for r in plan["history"] if r["floor"] >= 0.97 * r["ceiling"]), None)
    yield Row(
        f"`fortify ema-lanes {' '.join(flags)}`",
        (f"3% after {reached['seconds']:.0f} s; " if reached else "")
        + f"{plan['bound']:,.0f} to {plan['ceiling']:,.0f}, gap {plan['gap']:.2%}, in "
        f"{done.seconds:.0f} s and {done.megabytes:.0f} MB",
        "3% in 600 s and 4 GB",
        plan["gap"] <= 0.03 and done.seconds < 600 and done.megabytes < 4000,
    )


def against_pytraf(data: Path) -> Iterator[Row]:
    """Both solve cold to a gap of 1e-10 on all cores, in turns. Reading is not timed."""
    import pytraf  # the other parts run without it

    rw.assign("braess")
    for name, target in (("SiouxFalls", None), ("Anaheim", 8), ("Chicago-Sketch", 8)):
        folder = data / "tntp" / name
        network = rw.load(folder)
        net = pytraf.Network.from_tntp(str(next(folder.glob("*_net.tntp"))))
        demand = pytraf.Demand.from_tntp(net, str(next(folder.glob("*_trips.tntp"))))
        ours, theirs = [], []
        for _ in range(REPEATS):
            started = time.perf_counter()
            result = rw.assign(network, gap=1e-10)
            between = time.perf_counter()
            peer = net.assign(demand, gap=1e-10)
            ours.append(between - started)
            theirs.append(time.perf_counter() - between)
        agree = abs(result.objective / peer.diagnostics.objective - 1) < 1e-9
        if not (agree and peer.converged and result.status == "converged"):
            sys.exit(f"The two do not reach the same equilibrium on {name}.")
        mine, other = statistics.median(ours), statistics.median(theirs)
        yield Row(
            f"equilibrium of {name} to 1e-10",
            f"{mine:.3g} s against pytraf's {other:.3g} s: {other / mine:.1f} times as fast",
            f"{target} times" if target else "",
            target is None or other / mine >= target,
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    # The commands come first: a child's peak memory starts at its parent's.
    every = (start_up, memory, designs, searches, proofs, resilience)
    every += (reading, logit, reserves, selections, layouts, against_pytraf)
    parts = {part.__name__: part for part in every}
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of: {', '.join(parts)}")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    print("| work | measured | target |\n|---|---|---|")
    missed = False
    for name in given.parts or parts:
        for row in parts[name](given.data):
            mark = "" if row.met else " **missed**"
            print(f"| {row.work} | {row.measured} | {row.target}{mark} |", flush=True)
            missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

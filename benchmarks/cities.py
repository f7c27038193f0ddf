"""Design at the scale of a city, and the hardest proofs, each beside the first release."""

import json
import os
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from unittest.mock import patch

from city import write_city
from measuring import REPEATS, Row, command, release

Meets = Callable[[float, dict], bool]  # of the seconds and the result


def starts_and_solves(data: Path) -> Iterator[Row]:
    """Medians, of runs in turns."""
    austin = ("assign", (data / "tntp" / "Austin").resolve(), "--gap", 1e-6, "--json")
    with release() as first:

        def in_turns(measure: Callable[[Path | None], float], repeats: int) -> list[float]:
            runs = [[measure(package) for package in (first, None)] for _ in range(repeats)]
            return [statistics.median(each) for each in zip(*runs, strict=True)]

        def start(package: Path | None) -> float:
            return command("assign", "braess", package=package).seconds

        def compiling(package: Path | None) -> float:
            with tempfile.TemporaryDirectory() as new, patch.dict(os.environ, NUMBA_CACHE_DIR=new):
                return start(package)

        then, now = in_turns(compiling, 3)
        yield Row(
            "the first run, with compiling",
            f"{now:.1f} s; the release {then:.1f} s",
            "10 s",
            now <= 10,
        )
        then, now = in_turns(
            lambda own: json.loads(command(*austin, package=own).output)["seconds"], REPEATS
        )
        text = f"{now:.1f} s; the release {then:.1f} s: {then / now:.2f} times as fast"
        yield Row("Austin to 1e-6", text, "1.5 times", then / now >= 1.5)
        then, now = in_turns(start, 3 * REPEATS)
        yield Row(
            "a later start", f"{now:.2f} s; the release {then:.2f} s", "no slower", now <= then
        )


def city_designs(data: Path) -> Iterator[Row]:
    tntp = (data / "tntp").resolve()
    yield from _beside_release(
        (
            ("expand", tntp / "Chicago-Sketch", "--budget", "1%"),
            "17,545,000 in 10 s",
            lambda seconds, plan: seconds <= 10 and plan["objective"] <= 17_545_000,
        ),
        (
            ("expand", tntp / "Austin", "--budget", "1%", "--time-limit", 60),
            "11,744,000 and 1.3%",
            lambda _, plan: plan["objective"] <= 11_744_000 and plan["gap"] <= 0.013,
        ),
    )


def synthetic_city(_: Path) -> Iterator[Row]:
    """The release would need more memory than the target allows, and is not run."""
    with tempfile.TemporaryDirectory() as folder:
        write_city(Path(folder), 100_000, 1000)
        run = command("expand", folder, "--budget", "1%", "--json")
    text = f"{_outcome(run.seconds, json.loads(run.output))} and {run.megabytes:,.0f} MB"
    met = run.seconds <= 900 and run.megabytes <= 6000
    yield Row(
        "`expand --budget 1%` on a synthetic city of 100,000 links", text, "900 s and 6 GB", met
    )


def hard_selections(data: Path) -> Iterator[Row]:
    dndp, half = (data / "dndp").resolve(), ("--budget", "50%", "--time-limit", 120)
    anaheim = (
        "--demand",
        dndp.parent / "tntp" / "Anaheim" / "Anaheim_trips.tntp",
        "--demand-scale",
        4,
    )
    barcelona = ("--demand", dndp / "B_trips.txt", "--demand-scale", 2)
    yield from _beside_release(
        (
            ("select", dndp / "A_DNDP_20_2.txt", *half, "--gap", 0.001, *anaheim),
            "0.1% in 30 s",
            _within(0.001, 30),
        ),
        (
            ("select", dndp / "B_DNDP_10_1.txt", *half, *barcelona),
            "1%",
            lambda _, plan: plan["gap"] <= 0.01,
        ),
    )


def hard_proofs(data: Path) -> Iterator[Row]:
    cndp, ema = (data / "sioux-falls-cndp").resolve(), (data / "ema-lanes").resolve()
    yield from _beside_release(
        (
            ("expand", cndp, "--method", "exact", "--gap", 0.001, "--time-limit", 300),
            "0.1% in 300 s",
            _within(0.001, 300),
        ),
        (("stress", ema, "--loss", 5, "--gap", 0.001), "0.1% in 10 s", _within(0.001, 10)),
        (("fortify", ema, "--loss", 15, "--budget", 400), "1% in 120 s", _within(0.01, 120)),
    )


def city_layouts(data: Path) -> Iterator[Row]:
    """The release refuses these networks as not connected."""
    for name in ("Anaheim", "Barcelona", "Berlin-Center"):
        run = command("layout", data / "tntp" / name, "--budget", "1%", "--json")
        found = json.loads(run.output)
        text = (
            f"{found['evaluations']:,} layouts in {run.seconds:.0f} s; the reserve rises from "
            f"{found['today']['reserve']:.3g} to {found['front'][0]['reserve']:.3g}"
        )
        yield Row(f"`layout {name} --budget 1%`", text, "runs")


def _within(gap: float, most: float) -> Meets:
    return lambda seconds, plan: seconds <= most and plan["gap"] <= gap


def _beside_release(*cases: tuple[tuple, str, Meets]) -> Iterator[Row]:
    with release() as first:
        for package in (first, None):  # so that the kernels are compiled
            command("expand", "village", "--budget", "1%", package=package)
        for (study, network, *flags), target, meets in cases:
            runs = [command(study, network, *flags, "--json", package=own) for own in (None, first)]
            now, then = ((run.seconds, json.loads(run.output)) for run in runs)
            shown = " ".join(map(str, [study, network.stem, *flags])).split(" --demand")[0]
            text = f"{_outcome(*now)}; the release {_outcome(*then)}"
            yield Row(f"`{shown}`", text, target, meets(*now))


def _outcome(seconds: float, plan: dict) -> str:
    value = f"{plan['objective']:,.{4 * (plan['objective'] < 1000)}f}"
    return f"{value}, gap {plan['gap']:.2%}, in {seconds:.1f} s"

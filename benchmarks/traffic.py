"""Start-up, reading and equilibria."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from measuring import REPEATS, Row, command, median_command

import roadwright as rw


def start_up(data: Path) -> Iterator[Row]:
    command("assign", "braess")  # compiles, if need be
    for words, target in ((["--help"], 0.5), (["assign", "braess"], 2)):
        seconds = median_command(REPEATS, *words).seconds
        yield Row(f"`{' '.join(words)}`", f"{seconds:.2f} s", f"under {target} s", seconds < target)


def memory(data: Path) -> Iterator[Row]:
    used = command("assign", data / "tntp" / "Chicago-Sketch", "--gap", 1e-10).megabytes
    yield Row("`assign` Chicago-Sketch, peak memory", f"{used:.0f} MB", "under 600 MB", used < 600)


def reading(data: Path) -> Iterator[Row]:
    times = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        rw.load(data / "tntp" / "Berlin-Center")
        times.append(time.perf_counter() - started)
    seconds = statistics.median(times)
    yield Row("reading Berlin-Center", f"{seconds:.2f} s", "under 2 s", seconds < 2)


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

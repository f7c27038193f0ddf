"""The command line, a row of the table, and the time and memory of one command."""

import argparse
import compileall
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

REPEATS = 5
RELEASE = "9875cb8"  # the commit of the first release, which some targets are ratios to


class Row(NamedTuple):
    work: str
    measured: str
    target: str = ""
    met: bool = True

    def also(self, measured: str, target: str, met: bool) -> "Row":
        return Row(
            self.work, f"{self.measured}; {measured}", f"{self.target}; {target}", self.met and met
        )


class Command(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def chosen_parts(description: str, parts: Collection[str]) -> tuple[Path, list[str]]:
    """The data folder and the parts that the command line names, or all of them."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of: {', '.join(parts)}")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if not given.data.is_dir():
        parser.error(
            f"{given.data} is not a folder. See docs/reference/development.md for the data."
        )
    return given.data, given.parts or list(parts)


@contextmanager
def release() -> Iterator[Path]:
    """A folder that holds the first release's package. Both get their bytecode, as from pip."""
    line = ["git", "archive", RELEASE, "roadwright"]
    packed = subprocess.run(line, cwd=Path(__file__).parents[1], capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
            archive.extractall(folder, filter="data")
        for home in (Path(folder), Path(__file__).parents[1]):
            compileall.compile_dir(home / "roadwright", quiet=1)
        yield Path(folder)


def command(*words: object, package: Path | None = None) -> Command:
    """Time the whole command in a process of its own, with the package in this folder if any."""
    line = [sys.executable, "-m", "roadwright", *map(str, words)]
    started = time.perf_counter()
    with subprocess.Popen(
        line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=package
    ) as process:
        output = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This failed: {' '.join(line)}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Command(time.perf_counter() - started, usage.ru_maxrss * unit / 1e6, output)


def median_command(repeats: int, *words: object) -> Command:
    runs = [command(*words) for _ in range(repeats)]
    seconds, megabytes, outputs = zip(*runs, strict=True)
    middle = statistics.median_low(seconds)
    return Command(middle, statistics.median(megabytes), outputs[seconds.index(middle)])

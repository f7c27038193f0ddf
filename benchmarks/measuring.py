"""A row of the table, and the time and memory of one command."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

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

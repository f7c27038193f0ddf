"""Whether commands return within their time limit, plus a tenth, plus 5 s."""

import json
from collections.abc import Iterator
from pathlib import Path

from measuring import Row, command

_LIMIT = 5


def time_limits(data: Path) -> Iterator[Row]:
    """Starting and reading do not count, so the time of `check` on the network is taken off."""
    allowed = 1.1 * _LIMIT + 5
    for name, line in (
        ("Barcelona", "assign --model blocks"),
        ("Barcelona", "stress --loss 5"),
        ("Barcelona", "fortify --loss 5 --budget 1%"),
        ("Berlin-Center", "expand --budget 1%"),
        ("Chicago-Sketch", "expand --budget 1% --objective reliability"),
        ("Chicago-Sketch", "layout"),
        ("Anaheim", "assign --engine pyomo"),
        ("Austin", "assign --model sue"),
        ("Austin", "reserve"),
    ):
        network, words = data / "tntp" / name, line.split()
        reading = command("check", network).seconds
        done = command(words[0], network, *words[1:], "--time-limit", _LIMIT, "--json")
        seconds, has_answer = done.seconds - reading, json.loads(done.output)["links"]
        yield Row(
            f"`{line} --time-limit {_LIMIT}` on {name}",
            f"{seconds:.1f} s" + ("" if has_answer else ", with no answer yet"),
            f"{allowed:g} s",
            seconds <= allowed,
        )

"""The methods that solve one Pyomo model, and the Pyomo engine against the first release's."""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path

from measuring import Row, command, release


def models(data: Path) -> Iterator[Row]:
    for line, to_beat, limit in (
        ("expand harker-friesz --method milp", 205, 120),
        ("expand harker-friesz --method mpec", None, None),
        ("expand harker-friesz --method leader-follower", None, None),
        ("expand DATA/sioux-falls-cndp --method mpec", None, None),
        ("expand DATA/sioux-falls-cndp --method leader-follower", None, None),
        ("select six-streets --budget 50% --method bilevel", None, None),
    ):
        words = [word.replace("DATA", str(data)) for word in line.split()]
        done = command(*words, "--json")
        found = json.loads(done.output)
        own = f"; the model's own {found['model_objective']:,.7g}" if "nodes" in found else ""
        yield Row(
            f"`{line.replace('DATA/', '')}`",
            f"{found['objective']:,.7g} in {done.seconds:.1f} s{own}",
            f"{to_beat} in {limit} s" if to_beat else "",
            not to_beat or (found["objective"] <= to_beat and done.seconds < limit),
        )


def pyomo_engine(data: Path) -> Iterator[Row]:
    line = "expand harker-friesz --method de --engine pyomo --evaluations 1000"
    with release() as first:
        turns = [
            [json.loads(command(*line.split(), "--json", package=p).output) for p in (None, first)]
            for _ in range(3)
        ]
    now, then = (
        statistics.median(run["seconds"] for run in runs) for runs in zip(*turns, strict=True)
    )
    yield Row(
        f"`{line}`",
        f"{now:.1f} s against the first release's {then:.1f} s: {then / now:.1f} times as fast",
        "3 times",
        then / now >= 3,
    )

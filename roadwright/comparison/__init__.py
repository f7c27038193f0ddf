"""Many runs of one problem: what a run is, who runs it, its log, and what the runs show."""

from pathlib import Path

from roadwright.problems import PROBLEMS
from roadwright.problems.declaration import BLOCKS, Flag, Problem
from roadwright.problems.expand import ROADS_ONLY
from roadwright.wording import either

STUDIES = {name: problem for name, problem in PROBLEMS.items() if problem.compared}


def _passed_on(kind: type, *names: str) -> list[Flag]:
    return [Flag(f"{name} X", "As for the study.", kind=kind) for name in names]


PROBLEM = Problem(
    name="compare",
    package=__name__,
    question="Which method wins? Each run gets the whole of --evaluations and --time-limit.",
    flags=(
        Flag("--study NAME", f"{either(STUDIES)}.", "expand"),
        Flag("--methods LIST", "Such as de,abc,hs. By default, the usual ones."),
        Flag("--runs N", "How many seeds, counting up from --seed.", 10),
        Flag("--parameters LIST", "As METHOD.NAME=VALUE. May be repeated.", kind=list[str]),
        Flag("--scheduler ADDRESS", "Run on this Dask cluster."),
        Flag("--log FILE", "Keep each finished run here, and resume from it.", kind=Path),
        *_passed_on(str, "--budget", "--cost-weight"),
        ROADS_ONLY,
        Flag("--symmetric", "As for the study.", False),
        *_passed_on(
            str, "--objective", "--model", "--loss", "--prices", "--formulation", "--engine"
        ),
        *_passed_on(float, "--cv", "--theta", "--gap", "--unserved-cost", "--value-of-time"),
        *_passed_on(str, "--closures"),
        BLOCKS,
    ),
)

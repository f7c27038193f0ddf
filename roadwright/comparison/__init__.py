"""Many runs of one problem: what a run is, who runs it, its log, and what the runs show."""

from pathlib import Path

from roadwright.problems import PROBLEMS
from roadwright.problems.declaration import BLOCKS, Flag, Problem, choice, switch
from roadwright.problems.expand import ROADS_ONLY
from roadwright.wording import either

STUDIES = {name: problem for name, problem in PROBLEMS.items() if problem.compared}


def _passed_on(kind: type, *names: str) -> list[Flag]:
    return [Flag(name, kind, None, "X", "As for the study.") for name in names]


PROBLEM = Problem(
    name="compare",
    package=__name__,
    question="Which method wins? Each run gets the whole of --evaluations and --time-limit.",
    flags=(
        choice("--study", "expand", f"{either(STUDIES)}."),
        Flag("--methods", str, None, "LIST", "Such as de,abc,hs. By default, the usual ones."),
        Flag("--runs", int, 10, "N", "How many seeds, counting up from --seed."),
        Flag("--parameters", list[str], None, "LIST", "As METHOD.NAME=VALUE. May be repeated."),
        Flag("--scheduler", str, None, "ADDRESS", "Run on this Dask cluster."),
        Flag("--log", Path, None, "FILE", "Keep each finished run here, and resume from it."),
        *_passed_on(str, "--budget", "--cost-weight"),
        ROADS_ONLY,
        switch("--symmetric", "As for the study."),
        *_passed_on(
            str, "--objective", "--model", "--loss", "--prices", "--formulation", "--engine"
        ),
        *_passed_on(float, "--cv", "--theta", "--gap"),
        BLOCKS,
    ),
)

"""Which method wins?"""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from roadwright.comparison import workers
from roadwright.comparison.log import Log
from roadwright.comparison.result import TRUE_FRONT, as_answer, higher_is_better
from roadwright.comparison.trial import STUDIES, Record, Trial
from roadwright.errors import InputError, SolverError
from roadwright.heuristics.parameters import Parameters, as_mapping
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network.model import Network
from roadwright.network.settings import check_choice, flag, whole
from roadwright.network.streets import find_streets
from roadwright.problems.claims import NO_ANSWER, checked, no_answer
from roadwright.problems.engines import cores
from roadwright.problems.layout.layouts import Layouts
from roadwright.problems.result import Answer
from roadwright.problems.run import Controls, Progress, Run
from roadwright.problems.sweep import listed
from roadwright.problems.tables import run_settings
from roadwright.wording import name_of

Method = str | Callable[..., Any]

_USUAL = {
    "expand": "gradient,hj,hs,abc,de,sa,ga",
    "select": "exact,greedy,ga,sa",
    "layout": "mhga,mesa,mhabc",
    "stress": "exact,swap,vc,congestion",
    "fortify": "exact,benders,greedy",
}
_MOST_FOR_TRUE_FRONT = 5_000_000  # affordable layouts


def compare(
    network: Source,
    *,
    study: str = "expand",
    methods: str | Sequence[Method] | Mapping[str, Method] | None = None,
    runs: int = 10,
    parameters: Parameters | None = None,
    scheduler: str | None = None,
    log: str | os.PathLike[str] | None = None,
    budget: float | str | None = None,
    cost_weight: float | str | None = None,
    roads_only: bool = False,
    objective: str | None = None,
    cv: float | None = None,
    model: str | None = None,
    theta: float | None = None,
    symmetric: bool = False,
    loss: float | str | None = None,
    prices: str | Sequence[float] | None = None,
    blocks: int | None = None,
    formulation: str | None = None,
    gap: float | None = None,
    engine: str | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> Answer:
    """Run several methods of one study over many seeds, and test which differences hold.

    Keywords that are not listed here are the study's own, and go to every run.

    Args:
        network: A `Network`, or anything that `load` takes.
        study: `expand`, `select`, `layout`, `stress` or `fortify`.
        methods: Names and functions, or a mapping from labels to them. A function is a search for
            `expand`. For another study it takes the network and a seed, and returns a result.
        runs: How many seeds, counting up from `seed`.
        parameters: By label and name, such as `{"de.f": 0.5}`.
        scheduler: The address of a Dask scheduler, in place of local processes.
        log: A file that keeps each finished run, so that the same call resumes.
        time_limit: Seconds for each run.
        evaluations: Solves for each run.
        threads: Local processes, each making one run at a time. By default one a core.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    check_choice("study", study, STUDIES)
    controls, runs = Controls.checked(time_limit, evaluations, seed, threads), whole("runs", runs)
    flags = {
        **{"budget": budget, "cost_weight": cost_weight, "objective": objective, "cv": cv},
        **{"model": model, "theta": theta, "symmetric": symmetric or None, "loss": loss},
        **{"prices": prices, "blocks": blocks, "formulation": formulation, "gap": gap},
        **{"engine": engine, "solver": solver, "roads_only": roads_only or None},
        **{"time_limit": controls.time_limit, "evaluations": controls.evaluations},
    }
    given, named = (
        _study_keywords(study, flags),
        _named(_USUAL[study] if methods is None else methods),
    )
    tuned = as_mapping(parameters)
    network = load(network, **inputs)
    tuning = _tuning(study, named, tuned)
    trials = [
        Trial(study, network, name, method, controls.seed + number, given | own)
        for number in range(runs)
        for (name, method), own in zip(named.items(), tuning, strict=True)
    ]
    shown = [method if isinstance(method, str) else name_of(method) for method in named.values()]
    settings = run_settings(
        network,
        study=study,
        methods=shown if shown == list(named) else dict(zip(named, shown, strict=True)),
        runs=runs,
        parameters=tuned or None,
        **flags
        | {"symmetric": bool(symmetric), "seed": controls.seed, "threads": controls.threads},
    )
    with Run(None, progress) as run:
        rehearsed = [_rehearse(trial) for trial in trials[: len(named)]]
        trials = _true_front(network, study, rehearsed) + trials
        kept = (
            None
            if log is None
            else Log(Path(log), network, {"study": study, **given, "parameters": tuned or None})
        )
        run.start_clock()
        records = list(_run_all(trials, kept, scheduler, controls.threads or cores(), run))
    if not any(r["status"] != "failed" and r["method"] != TRUE_FRONT for r in records):
        if run.interrupted:
            raise KeyboardInterrupt
        if all(r.get("error") == NO_ANSWER for r in records if r["method"] != TRUE_FRONT):
            return no_answer("compare", network, settings, run)
        raise SolverError(f"Every run failed. The last: {records[-1].get('error')}")
    status = "interrupted" if run.interrupted else "converged"
    answer = as_answer(network, list(named), records, status, run.seconds, settings)  # type: ignore[arg-type]
    return checked(answer, upper=higher_is_better(settings))


def _study_keywords(study: str, flags: dict[str, Any]) -> dict[str, Any]:
    taken = inspect.signature(STUDIES[study]).parameters
    given = {name: value for name, value in flags.items() if value is not None}
    if others := [name for name in given if name not in taken]:
        raise InputError(f"{flag(others[0])} has no meaning for --study {study}. Leave it out.")
    for name, keyword in taken.items():
        if (
            keyword.kind is keyword.KEYWORD_ONLY
            and keyword.default is keyword.empty
            and name not in given
        ):
            raise InputError(f"--study {study} needs {flag(name)}.")
    return given


def _named(methods: Any) -> dict[str, Method]:
    if isinstance(methods, Mapping) and methods:
        return {str(label): method for label, method in methods.items()}
    chosen = listed("methods", methods)
    named = {name_of(each)[:-2] if callable(each) else str(each): each for each in chosen}
    if len(named) < len(chosen):
        raise InputError("--methods names a method twice. In Python, label them in a mapping.")
    return named


def _tuning(study: str, named: dict[str, Method], tuned: dict[str, Any]) -> list[dict[str, Any]]:
    """Each method's own keywords."""
    own: dict[str, dict[str, Any]] = {name.casefold().replace("-", "_"): {} for name in named}
    for key, value in tuned.items():
        label, _, name = key.rpartition(".")
        if label not in own or "parameters" not in inspect.signature(STUDIES[study]).parameters:
            raise InputError(
                f"--parameters: {key} is no parameter of a method here. Write METHOD.NAME=VALUE, "
                "as in de.f=0.5."
            )
        own[label][name] = value
    chosen = [own[name.casefold().replace("-", "_")] for name in named]
    return [{"parameters": each} if each else {} for each in chosen]


def _rehearse(trial: Trial) -> Answer | None:
    """One solve shows a bad setting now, and compiles the engine before the workers all try to."""
    if callable(trial.method):
        return None
    if (answer := trial.solve(evaluations=1, time_limit=0)).sweep:
        raise InputError("compare takes one value of --budget, --cost-weight or --loss at a time.")
    return answer


def _true_front(network: Network, study: str, rehearsed: list[Answer | None]) -> list[Trial]:
    """A run that enumerates all layouts, free of the limits, where there are few enough."""
    if study != "layout" or not any(rehearsed):
        return []
    problem = {
        name: next(filter(None, rehearsed)).settings[name] for name in ("budget", "symmetric")
    }
    count, exact = Layouts(find_streets(network)[0], **problem).count_affordable()
    if not exact or count > _MOST_FOR_TRUE_FRONT:
        return []
    return [Trial(study, network, TRUE_FRONT, "exact", 0, problem)]


def _run_all(
    trials: list[Trial], log: Log | None, scheduler: str | None, processes: int, run: Run
) -> Iterator[Record]:
    """The records that the log has, and then the others as they finish."""
    logged = {(record["method"], record["seed"]): record for record in (log.records if log else [])}
    yield from (logged[t.name, t.seed] for t in trials if (t.name, t.seed) in logged)
    left = [trial for trial in trials if (trial.name, trial.seed) not in logged]
    finished = len(trials) - len(left)

    def waiting() -> bool:
        run.report(f"{finished:,} of {len(trials):,} runs")
        return run.interrupted

    if scheduler is not None and left:
        fresh = workers.run_on_cluster(left, scheduler, waiting)
    elif min(processes, len(left)) > 1:
        fresh = workers.run_in_processes(left, min(processes, len(left)), waiting)
    else:
        fresh = workers.run_here(left, waiting)
    for record in fresh:
        finished += 1
        if log is not None and record["status"] != "failed":  # a failed run is tried again
            log.add(record)
        yield record

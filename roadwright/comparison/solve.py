"""Which method wins?"""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from roadwright.comparison import STUDIES, workers
from roadwright.comparison.result import CompareResult
from roadwright.comparison.tables import REFERENCE, as_result
from roadwright.comparison.trial import Trial, criterion_of
from roadwright.errors import InputError, SolverError
from roadwright.heuristics.parameters import Parameters, as_mapping
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import Network, check_choice, flag, whole
from roadwright.problems.claims import checked, no_answer, with_warnings
from roadwright.problems.criterion import Record
from roadwright.problems.engines import cores
from roadwright.problems.log import Kind, Log
from roadwright.problems.result import NO_ANSWER, Result
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.problems.sweep import listed
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.wording import name_of

Method = str | Callable[..., Any]
_KEYS = ("method", "seed", "status", "value", "bound", "evaluations", "seconds", "curve", "links")
_LOG = Kind("compare", frozenset(_KEYS))


@with_warnings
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
    closures: int | str | None = None,
    unserved_cost: float | None = None,
    value_of_time: float | None = None,
    prices: str | Sequence[float] | None = None,
    blocks: int | None = None,
    formulation: str | None = None,
    gap: float | None = None,
    engine: str | None = None,
    solver: str | None = None,
    solver_option: SolverOptions | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> CompareResult:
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
        **{"solver_option": Solver.checked(solver, solver_option, None).options or None},
        **{"time_limit": controls.time_limit, "evaluations": controls.evaluations},
    }
    more = {"closures": closures, "unserved_cost": unserved_cost, "value_of_time": value_of_time}
    flags |= {name: value for name, value in more.items() if value is not None}
    given, problem = _study_keywords(study, flags), STUDIES[study]
    usual = next(
        (own for name, own in problem.compared_with.items() if name in given), problem.compared
    )
    named = _named(usual if methods is None else methods)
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
        trials = _reference(network, study, rehearsed) + trials
        kept = (
            None
            if log is None
            else Log(
                Path(log), network, {"study": study, **given, "parameters": tuned or None}, _LOG
            )
        )
        run.start_clock()
        records = list(_run_all(trials, kept, scheduler, controls.threads or cores(), run))
    if not any(r["status"] != "failed" and r["method"] != REFERENCE for r in records):
        if run.interrupted:
            raise KeyboardInterrupt
        if all(r.get("error") == NO_ANSWER for r in records if r["method"] != REFERENCE):
            return no_answer(CompareResult, network, settings, run)
        raise SolverError(f"Every run failed. The last: {records[-1].get('error')}")
    status = "interrupted" if run.interrupted else "converged"
    result = as_result(network, list(named), records, status, run.seconds, settings)  # type: ignore[arg-type]
    return checked(result)


def _study_keywords(study: str, flags: dict[str, Any]) -> dict[str, Any]:
    taken = inspect.signature(STUDIES[study].solve).parameters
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
        if (
            label not in own
            or "parameters" not in inspect.signature(STUDIES[study].solve).parameters
        ):
            raise InputError(
                f"--parameters: {key} is no parameter of a method here. Write METHOD.NAME=VALUE, "
                "as in de.f=0.5."
            )
        own[label][name] = value
    chosen = [own[name.casefold().replace("-", "_")] for name in named]
    return [{"parameters": each} if each else {} for each in chosen]


def _rehearse(trial: Trial) -> Result | None:
    """One solve shows a bad setting now, and compiles the engine before the workers all try to."""
    if callable(trial.method):
        return None
    if (result := trial.solve(evaluations=1, time_limit=0)).sweep:
        raise InputError("compare takes one value of --budget, --cost-weight or --loss at a time.")
    return result


def _reference(network: Network, study: str, rehearsed: list[Result | None]) -> list[Trial]:
    """A run of `exact` that is free of the limits, where the criterion asks for one."""
    first = next(filter(None, rehearsed), None)
    keywords = first and criterion_of(study).reference(network, first.settings)
    return [Trial(study, network, REFERENCE, "exact", 0, keywords)] if keywords else []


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

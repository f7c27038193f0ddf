"""One command from start to exit code: read, check the outputs, solve, save and show."""

import io
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from roadwright.api import COMMANDS
from roadwright.cli.options import INPUTS
from roadwright.cli.progress import Display
from roadwright.cli.streams import show, tell
from roadwright.errors import InputError, SolverError
from roadwright.instances.layout_file import layout_path
from roadwright.instances.load import load
from roadwright.instances.projects.faults import also_checking
from roadwright.instances.scenario import scenario_path
from roadwright.network import data_warnings
from roadwright.problems.declaration import Problem
from roadwright.wording import printable

ANSWER, SOLVER_FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def run(command: str, **flags: Any) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an id may be beyond the code page
    try:
        others: dict[str, Callable[..., int]] = {"check": _check, "init": _init, "export": _export}
        if command in others:
            return others[command](**flags)
        from roadwright.assignment.compiler import skip_blas  # Numba is slow to import

        skip_blas()
        return _solve_and_show(COMMANDS[command], **flags)
    except InputError as error:
        tell(f"Error: {error.message}")
        return BAD_INPUT
    except SolverError as error:
        tell(f"Error: {error.message}")
        return SOLVER_FAILED
    except KeyboardInterrupt:
        tell("Interrupted.")
        return INTERRUPTED


def _check(network: str, json: bool, **flags: Any) -> int:
    from roadwright.api.check import check

    found = check(network, **flags)
    show(found.to_json() if json else repr(found))
    return BAD_INPUT if found.problems else ANSWER


def _init(folder: str, format: str, example: str) -> int:
    from roadwright.api.example import init

    path = printable(shlex.quote(str(init(folder, format=format, example=example))))
    show(
        f"Wrote a small example to {path}. Each link is one direction of a road.\n"
        f"Put your own links, trips and nodes in its place, and then run:\n\n"
        f"  roadwright check {path}\n  roadwright expand {path} --budget 10% --out plan.html"
    )
    return ANSWER


def _export(json: bool, out: list[Path] | None, gap: float, time_limit: float, **flags: Any) -> int:
    from roadwright.api.export import export
    from roadwright.api.formulate import formulate

    if not out and not json:
        show(str(formulate(**flags)))
        return ANSWER
    with Display() as display:
        written = export(
            out=out or [], gap=gap, time_limit=time_limit, progress=display.update, **flags
        )
    for warning in written.warnings:
        tell(f"Note: {warning}")
    show(written.to_json() if json else printable(repr(written)))
    return ANSWER


def _solve_and_show(
    problem: Problem, /, network: str, json: bool, out: list[Path] | None, **flags: Any
) -> int:
    with also_checking(flags.get("budget")):
        loaded = load(network, **{name: flags.pop(name) for name in (f.keyword for f in INPUTS)})

    # These bring in Numba. A mistake in the data is reported without that wait.
    from roadwright.problems.saving import save
    from roadwright.problems.sweep import is_sweep, list_warnings
    from roadwright.problems.view import view
    from roadwright.report.targets import check_targets
    from roadwright.report.text import as_text

    scenarios = [scenario_path(name, loaded) for name in flags.get("scenario") or []]
    scored = [layout_path(flags["score"])] if flags.get("score") else []
    scored += [flags["roads"]] if flags.get("roads") else []
    tables = problem.result._side_tables(flags) + ["sweep"] * is_sweep(flags)
    tables += ["classes"] * bool(loaded.classes) + ["scenarios", "scenario_links"] * bool(
        loaded.scenarios
    )
    formats = problem.result._formats
    check_targets(out or [], formats, tables, loaded, [*scenarios, *scored], flags.get("log"))
    # What is known to be doubtful is said now, while a long run can still be called off.
    told = [*data_warnings(loaded), *list_warnings(flags)]
    tell(*(f"Note: {warning}" for warning in told))
    with Display() as display:
        result = problem.solve(loaded, progress=display.update, **flags)
    saved = []
    try:
        saved = save(result, out or [])
    finally:  # if the files fail, the answer is still shown
        tell(*(f"Note: {warning}" for warning in result.warnings if warning not in told))
        show(result.to_json() if json else as_text(view(result)))
        tell(*(f"Saved {path}" for path in saved))
    return INTERRUPTED if result.status == "interrupted" else ANSWER

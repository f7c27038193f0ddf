"""One command from start to exit code: read, check the outputs, solve, show and save."""

import io
import os
import sys
from pathlib import Path
from typing import Any

from roadwright.cli.progress import Display
from roadwright.errors import InputError, SolverError
from roadwright.instances.layout_file import layout_path
from roadwright.instances.load import LoadOptions, load
from roadwright.instances.scenario import scenario_path
from roadwright.wording import printable

ANSWER, SOLVER_FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def run(study: str, **flags: Any) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an id may be beyond the code page
    try:
        return _solve_and_show(study, **flags)
    except InputError as error:
        _tell(f"Error: {error}")
        return BAD_INPUT
    except SolverError as error:
        _tell(f"Error: {error}")
        return SOLVER_FAILED
    except KeyboardInterrupt:
        _tell("Interrupted.")
        return INTERRUPTED


def _solve_and_show(
    study: str, network: str, json: bool, out: list[Path] | None, **flags: Any
) -> int:
    loaded = load(network, **{name: flags.pop(name) for name in LoadOptions.__annotations__})

    # These bring in Numba. A mistake in the data is reported without that wait.
    from roadwright import api
    from roadwright.report.files import check_target, save
    from roadwright.report.text import as_text

    scenarios = [scenario_path(name, loaded) for name in flags.get("scenario") or []]
    scored = [layout_path(flags["score"])] if flags.get("score") else []
    for path in out or []:
        check_target(path, [*loaded.provenance.files, *scenarios, *scored])
    with Display() as display:
        result: api.Result = getattr(api, study)(loaded, progress=display.update, **flags)
    for warning in result.warnings:
        _tell(f"Note: {warning}")
    _show(result.to_json() if json else as_text(result))
    for path in save(result, out or []):
        _tell(f"Saved {path}")
    return INTERRUPTED if result.status == "interrupted" else ANSWER


def _show(text: str) -> None:
    try:
        sys.stdout.write(text + "\n")
        sys.stdout.flush()
    except BrokenPipeError:  # a reader such as `head` has left; the files are still to be saved
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _tell(message: str) -> None:
    sys.stderr.write(printable(message) + "\n")

"""A formulation as files for other programs."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from roadwright.api.formulate import formulate, request
from roadwright.errors import InputError
from roadwright.instances.scenario import scenario_path
from roadwright.network import amount, flag
from roadwright.problems.run import Progress, Run
from roadwright.report.files import write_whole
from roadwright.report.targets import check_file, check_place
from roadwright.solvers.choice import DEFAULT
from roadwright.wording import count

Target = str | os.PathLike[str]
_TO_READ = (".tex", ".md", ".txt")
_SUFFIXES = (".lp", ".mps", ".nl", *_TO_READ)


@dataclass(frozen=True, repr=False)
class Export:
    """What `export` wrote.

    Attributes:
        model: The formulation's name.
        files: The paths. An `.nl` file has its names beside it, in `.row` and `.col`.
        variables: How many the model has.
        integers: How many of those are whole numbers.
        constraints: How many it has.
        warnings: What was assumed or not reached.
    """

    model: str
    files: tuple[str, ...]
    variables: int
    integers: int
    constraints: int
    warnings: tuple[str, ...]

    def to_json(self) -> str:
        """What `--json` prints."""
        return json.dumps(asdict(self))

    def __repr__(self) -> str:
        whole = f" ({self.integers:,} integer)" if self.integers else ""
        size = (
            f"{count(self.variables, 'variable')}{whole}, {count(self.constraints, 'constraint')}"
        )
        return f"Wrote the {self.model} model to {', '.join(self.files)}: {size}."


def export(
    network: Any,
    out: Target | Sequence[Target],
    *,
    relax: bool = False,
    gap: float = 1e-6,
    time_limit: float = 60,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Any,
) -> Export:
    """Write a model for a solver as LP, MPS or NL, or for a reader as LaTeX, Markdown or text.

    Args:
        network: Anything that `load` takes, or a model from `formulate`.
        out: A path that ends in `.lp`, `.mps`, `.nl`, `.tex`, `.md` or `.txt`, or several.
        relax: Write the relaxation, in which no variable need be a whole number.
        gap: For `fortify`, whose cuts come from a search: the gap at which that ends.
        time_limit: The seconds after which it ends all the same.
        progress: Called often with a `Progress` during that search.
        **keywords: Those of `formulate`, such as `model` and `loss`.
    """
    paths = [Path(path) for path in ([out] if isinstance(out, str | os.PathLike) else out)]
    for path in paths or [Path("--out")]:
        if path.suffix.casefold() not in _SUFFIXES:
            raise InputError(f"{path}: give a file name that ends in {', '.join(_SUFFIXES)}.")
        check_place(path, [], folder=False)

    # These bring in Pyomo, which is slow to import.
    from roadwright.problems.formulation.base import formulation_of, is_model, printed
    from roadwright.report.model_files import check_format, model_files, model_paths
    from roadwright.solvers import inspection

    if is_model(network) and keywords:
        raise InputError(f"The model is built, so {flag(next(iter(keywords)))} comes too late.")
    model = network if is_model(network) else formulate(network, **keywords)
    formulated = formulation_of(model)[0]
    name, source = formulated.settings["model"], formulated.network
    scenarios = [scenario_path(file, source) for file in formulated.settings.get("scenario") or []]
    for path in paths:
        check_format(model, path)
        for file in model_paths(path):
            check_file(file, source, scenarios)
    with Run(amount("time_limit", time_limit), progress) as run:
        formulated, asked = request(model, DEFAULT, gap, run)
        model, notes = formulated.completed(asked)
    if run.interrupted:
        raise KeyboardInterrupt
    if relax and inspection.integers_of(model):
        inspection.relax(model := model.clone())
        notes.append("This is the linear relaxation: no variable need be a whole number.")
    elif relax:
        notes.append("The model has no integer variables, so --relax changes nothing.")
    contents = {}
    for path in paths:
        if (suffix := path.suffix.casefold()) in _TO_READ:
            contents[path] = printed(model, suffix).rstrip() + "\n"
        else:
            contents.update(model_files(model, name, path))
    write_whole(contents)
    sizes = model.nvariables(), len(inspection.integers_of(model)), model.nconstraints()
    return Export(name, tuple(map(str, contents)), *sizes, (*formulated.warnings, *notes))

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
from roadwright.wording import count

Target = str | os.PathLike[str]
_SUFFIXES = (".lp", ".mps", ".nl", ".tex")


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
    gap: float = 1e-6,
    time_limit: float = 60,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Any,
) -> Export:
    """Write a formulation as LP, MPS, NL or LaTeX.

    Args:
        network: Anything that `load` takes, or a model from `formulate`.
        out: A path that ends in `.lp`, `.mps`, `.nl` or `.tex`, or several.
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
    from roadwright.problems.formulation import formulation_of, is_model
    from roadwright.report.model_files import check_format, model_files, model_paths
    from roadwright.solvers.solving import integers_of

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
        formulated, asked = request(model, None, gap, run)
        model, notes = formulated.completed(asked)
    if run.interrupted:
        raise KeyboardInterrupt
    contents = {file: text for path in paths for file, text in model_files(model, name, path)}
    write_whole(contents)
    sizes = model.nvariables(), len(integers_of(model)), model.nconstraints()
    return Export(name, tuple(map(str, contents)), *sizes, (*formulated.warnings, *notes))

"""A Pyomo model in the formats that solvers read, with names that people can."""

import re
import tempfile
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from roadwright.errors import InputError
from roadwright.models.foreign import quietly
from roadwright.models.solving import has_linear_constraints, objective_of
from roadwright.report.latex import as_document

_LONGEST = 40  # of a name, and of its index: CBC takes 100 characters in all


def check_format(model: Any, path: Path) -> None:
    suffix = path.suffix.casefold()
    if suffix not in (".lp", ".mps"):
        return
    if objective_of(model).polynomial_degree() not in (0, 1, 2) or not has_linear_constraints(
        model
    ):
        raise InputError(
            f"{path}: this model is nonlinear, which {suffix[1:].upper()} cannot hold. Write "
            f"{path.with_suffix('.nl')} for a solver, or {path.with_suffix('.tex')} to read."
        )


def model_files(model: Any, name: str, path: Path) -> Iterator[tuple[Path, str]]:
    suffix = path.suffix.casefold()
    if suffix == ".tex":
        yield path, as_document(model, name)
        return
    # Pyomo writes the model's name as it stands, and a network's may hold anything.
    title, model.name = model.local_name, _plain(f"{name}_{model.local_name}")
    options = {"symbolic_solver_labels": True} if suffix == ".nl" else {"labeler": _Labels()}
    try:
        with tempfile.TemporaryDirectory() as folder, quietly():
            model.write(str(Path(folder, f"model{suffix}")), io_options=options)
            for file in sorted(Path(folder).iterdir(), key=lambda f: (f.suffix != suffix, f)):
                target = path if file.suffix == suffix else path.with_suffix(file.suffix)
                yield target, file.read_text(errors="replace")
    finally:
        model.name = title


class _Labels:
    """`flow_of(7,2)`. Ids that differ only in what the formats forbid are numbered apart."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, component: Any) -> str:
        family, index = component.parent_component(), component.index()
        parts = index if isinstance(index, tuple) else [index]
        inside = ",".join(_plain(str(part)) for part in parts)[:_LONGEST]
        label = wanted = _plain(family.name) + (f"({inside})" if family.is_indexed() else "")
        copies = 1
        while label in self._taken:
            copies += 1
            label = f"{wanted}_{copies}"
        self._taken.add(label)
        return label


def _plain(text: str) -> str:
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9_.]", "_", letters)[:_LONGEST]

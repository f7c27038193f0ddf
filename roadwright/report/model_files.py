"""A Pyomo model in the formats that solvers read, with names that people can."""

import io
import re
import tempfile
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyomo.opt import WriterFactory

from roadwright.errors import InputError
from roadwright.solvers.inspection import has_linear_constraints, objective_of
from roadwright.solvers.other import quietly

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


def model_paths(path: Path) -> list[Path]:
    """An `.nl` file has the names of its rows and columns beside it."""
    more = (".col", ".row") if path.suffix.casefold() == ".nl" else ()
    return [path, *map(path.with_suffix, more)]


def model_files(model: Any, name: str, path: Path) -> Iterator[tuple[Path, str]]:
    suffix = path.suffix.casefold()
    # Pyomo writes the model's name as it stands, and a network's may hold anything.
    title, model.name = model.local_name, _plain(f"{name}_{model.local_name}")
    try:
        with quietly():
            texts = _as_nl(model) if suffix == ".nl" else [_as_linear(model, suffix)]
    finally:
        model.name = title
    yield from zip(model_paths(path), texts, strict=True)


def _as_nl(model: Any) -> list[str]:
    """Into memory: Pyomo opens files in the locale's encoding, which may lack an id's letters."""
    body, columns, rows = io.StringIO(), io.StringIO(), io.StringIO()
    as_built = dict.fromkeys(["scale_model", "linear_presolve", "skip_trivial_constraints"], False)
    WriterFactory("nl").write(model, body, rows, columns, symbolic_solver_labels=True, **as_built)
    return [stream.getvalue() for stream in (body, columns, rows)]


def _as_linear(model: Any, suffix: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"model{suffix}")
        model.write(str(file), io_options={"labeler": _Labels()})
        # SCIP cannot read a square as Pyomo spaces it.
        return file.read_text(encoding="ascii", errors="replace").replace(" ^ 2\n", " ^2\n")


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

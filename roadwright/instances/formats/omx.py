"""Demand from an Open Matrix file: HDF5, with matrices in /data and zone numbers in /lookup."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.tables.frames import as_cell
from roadwright.instances.tables.limits import MOST_PAIRS, check_limit
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import check_file
from roadwright.network import Floats
from roadwright.wording import count, some


def load_h5py(path: Path) -> Any:
    try:
        import h5py
    except ImportError:
        raise InputError(
            f'{path}: OMX files need h5py. In a checkout, run pip install ".[omx]".'
        ) from None
    return h5py


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    h5py = load_h5py(path)
    check_file(path)
    try:
        with h5py.File(path, "r") as file:
            yield file
    except InputError:
        raise
    except (OSError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path}: this is not an OMX file that can be read ({str(error)[:80]}). Save it "
            "again with zlib compression, or as CSV."
        ) from None


def matrices_in(path: Path) -> list[str]:
    with _opened(path) as file:
        return list(file["data"])


def read_omx(
    path: Path, matrix: str | None = None, lookup: str | None = None, read: Collection[str] = ()
) -> Table:
    """`read` are the matrices that are read in all, if there are others."""
    with _opened(path) as file:
        name = _chosen(path, list(file["data"]), matrix, "matrix", "MATRIX")
        data, read = file["data"][name], read or [name]
        if len(data.shape) != 2 or data.shape[0] != data.shape[1]:
            raise InputError(f"{path}: the matrix {name} is not square. Give one of trips.")
        check_limit(path, data.shape[0] ** 2, MOST_PAIRS, "pairs")
        form = f"{'' if len(read) > 1 else name}:LOOKUP"
        zones, warnings = _zones(path, file.get("lookup", {}), form, lookup, len(data))
        trips, notes = _trips(path, data, data.attrs.get("NA", file.attrs.get("NA")))
        if others := [other for other in file["data"] if other not in read]:
            notes.append(f"{path}: only {some(read)} is read. Not used are {some(others)}.")
    # The diagonal is kept, so that a zone with no trips is still one.
    origin, destination = np.nonzero((trips != 0) | np.eye(len(zones), dtype=np.bool_))
    columns = {
        "origin": [zones[k] for k in origin.tolist()],
        "destination": [zones[k] for k in destination.tolist()],
        "demand": list(map(repr, trips[origin, destination].tolist())),
    }
    return Table(
        f"{path}, matrix {name}", "row", (origin + 1).tolist(), columns, (*warnings, *notes), path
    )


def _trips(path: Path, data: Any, mark: Any) -> tuple[Floats, list[str]]:
    """A cell that is NaN, or holds the matrix's `mark` for a missing value, has no trips."""
    stored = np.asarray(data)
    missing = np.isnan(stored)
    if mark is not None:
        with suppress(ValueError), np.errstate(invalid="ignore", over="ignore"):  # it may be a word
            value = np.asarray(mark).astype(np.float64).ravel()[:1]
            # In the matrix's own precision, or a mark such as 1e20 would match no cell.
            missing |= np.isin(
                stored, value.astype(stored.dtype) if stored.dtype.kind == "f" else value
            )
    cells = int((missing & (stored != 0)).sum())
    notes = [f"{path}: a missing value (NA) counts as no trips, in {count(cells, 'cell')}."]
    return np.where(missing, 0.0, stored.astype(np.float64)), notes if cells else []


def _chosen(path: Path, names: list[str], wanted: str | None, kind: str, form: str) -> str:
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    raise InputError(
        f"{path}: name the {kind} as {path.name}:{form}. It has {some(names) or 'none'}."
        + " To read each as a class, list those names with --classes." * (kind == "matrix")
    )


def _zones(
    path: Path, lookups: Any, form: str, wanted: str | None, size: int
) -> tuple[list[str], tuple[str, ...]]:
    if not len(lookups) and wanted is None:
        note = f"{path} has no lookup of zones, so they are taken as 1 to {size}."
        return [str(k + 1) for k in range(size)], (note,)
    labels = lookups[_chosen(path, list(lookups), wanted, "lookup of zones", form)]
    zones = labels[()].tolist() if labels.shape == (size,) else []
    names = [str(as_cell(zone.decode() if isinstance(zone, bytes) else zone)) for zone in zones]
    if len(set(names)) != size:
        raise InputError(
            f"{path}: the lookup does not name each of the {size} zones once. Mend it."
        )
    return names, ()

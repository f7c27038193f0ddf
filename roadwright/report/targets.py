"""Where a result may be saved. Every path is worked out and checked before the solve."""

import os
import re
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.formats.omx import load_h5py
from roadwright.instances.locating import is_input_name
from roadwright.instances.tables.text import first_bytes
from roadwright.network import Network
from roadwright.network.geometry import gis_module, in_degrees
from roadwright.report.drawing.positions import has_coordinates, linked_nodes

IMAGES = (".png", ".svg", ".pdf")
SUFFIXES = (".html", ".json", ".csv", ".xlsx", ".geojson", ".gpkg", ".tntp", *IMAGES)
_NEVER_DATA = (".html", *IMAGES, ".tex", ".lp", ".mps", ".nl", ".row", ".col")
# How each kind of file that a result is saved as begins.
_SAVED = re.compile(
    rb'\{"format_version": \d|From\tTo\tVolume\tCost\n|\{"type": "FeatureCollection", .*"flow": '
    rb"|id,from,to,(flow,time|lanes_added\n)|origin,destination,(demand|flow),time|method,(best|seed|at),"
    rb"|evaluations,objective,|iteration,seconds,|grade,reliability,|ahead,behind,|project,cost,built|from,to,name,"
    rb"|\w+,\w+,delay_ratio,|class,trips,|scenario,(weight,trips|id,from),|origin,destination,time"
    rb"|from,to,forward,backward,forward_today|((loss|closures|budget|cost_weight),)+status"
)
_LOG = re.compile(rb'\{"kind": "roadwright (\w+) log"')


def beside(path: Path, table: str) -> Path:
    return path.with_stem(f"{path.stem}-{table}")


def check_targets(
    paths: Iterable[Path],
    formats: Sequence[str],
    tables: Iterable[str],
    network: Network,
    more_inputs: Iterable[Path] = (),
    log: Path | None = None,
) -> None:
    """Refuse paths that cannot take a result with these side `tables`, or that clash.

    `formats` are the suffixes allowed. The empty one is that of a folder for the designed network.
    """
    taken = {} if log is None else {_identity(log): "the --log"}
    for path in {_identity(path): path for path in paths}.values():
        _check_format(path, formats, network)
        files = {path: "an --out"}
        if path.suffix.casefold() == ".csv":
            files |= {beside(path, name): f"the table {name} of {path}" for name in tables}
        for file, role in files.items():
            if _identity(file) in taken:
                other = taken[_identity(file)]
                raise InputError(f"{file}: this is {role}, and also {other}. Choose another name.")
            taken[_identity(file)] = role
            check_file(file, network, more_inputs)
    if log is not None and not log.exists():
        check_file(log, network, more_inputs)


def _identity(path: Path) -> str:
    """Some file systems do not tell letter case apart."""
    return os.path.realpath(path).casefold()


def _check_format(path: Path, formats: Sequence[str], network: Network) -> None:
    suffix = path.suffix.casefold()
    if suffix not in formats:
        cause = "unknown format" if suffix else "this command designs no network"
        folder = ", or with none for a folder that holds the designed network" * ("" in formats)
        known = ", ".join(filter(None, formats))
        raise InputError(f"{path}: {cause}. End the name with one of {known}{folder}.")
    if suffix == ".omx":
        load_h5py(path)
    if suffix in (".geojson", ".gpkg"):
        if not has_coordinates(network):
            kind = "GeoJSON" if suffix == ".geojson" else "A GeoPackage"
            raise InputError(
                f"{path}: {kind} needs x and y for every node. Give them in nodes.csv."
            )
        if suffix == ".gpkg":
            gis_module("pyogrio", f"{path}: a GeoPackage")
        in_degrees(
            network, np.column_stack([network.nodes.x, network.nodes.y])[linked_nodes(network)]
        )


def check_file(path: Path, network: Network, more_inputs: Iterable[Path] = ()) -> None:
    """In the network's own folder, data is replaced only if it is an earlier result."""
    check_place(path, [*network.provenance.files, *more_inputs], folder=not path.suffix)
    if log := _LOG.match(first_bytes(path)):
        raise InputError(f"{path}: this is a log of {log[1].decode()}. Choose another name.")
    places = (path.absolute().parent.resolve(), path.resolve().parent)
    if network.provenance.folder not in places or path.suffix.casefold() in ("", *_NEVER_DATA):
        return
    if not _is_saved(path) if path.exists() else is_input_name(path.name):
        verb = "is" if path.exists() else "would be read as"
        raise InputError(
            f"{path}: this {verb} a file of the network's own folder. Choose another name or place."
        )


def _is_saved(path: Path) -> bool:
    with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as book:
        return bool(
            re.search(rb'<sheets><sheet name="(summary|methods)"', book.read("xl/workbook.xml"))
        )
    return bool(_SAVED.match(first_bytes(path))) or not path.stat().st_size


def check_place(path: Path, inputs: Iterable[Path], *, folder: bool) -> None:
    try:
        parent = path.resolve().parent
        if not parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        if folder and path.exists() and not (path.is_dir() and not any(path.iterdir())):
            raise InputError(
                f"{path}: this exists and is not an empty folder. Choose another name."
            )
        if not folder and path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file. Choose another name.")
        if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
            raise InputError(f"{path}: this is one of the input files. Choose another name.")
        if not os.access(parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"{path}: there is no permission to write it. Choose another place.")
    except (OSError, RuntimeError) as error:  # the second for a loop of symbolic links
        raise unwritable(path, error) from None


def unwritable(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", error)
    return InputError(f"{path}: cannot be written ({cause}). Choose another place.")

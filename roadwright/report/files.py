"""Saving a result. A file is written whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.writing import network_tables
from roadwright.network.model import Network
from roadwright.report.comparison import as_latex
from roadwright.report.excerpts import all_tables
from roadwright.report.exchange import as_geojson, as_tntp_flows
from roadwright.report.positions import has_coordinates
from roadwright.report.records import as_csv, as_json
from roadwright.studies.designed import designed
from roadwright.studies.result import Answer

_IMAGES = (".png", ".svg", ".pdf")
_SUFFIXES = (".html", ".json", ".csv", ".xlsx", ".geojson", ".tntp", *_IMAGES)

Content = str | bytes | Mapping[str, str | bytes]  # a folder's is that of each of its files


def check_target(
    path: Path, study: str, network: Network, more_inputs: Iterable[Path] = ()
) -> None:
    """Refuse a path that cannot take a result. Worth calling before a long solve."""
    suffix = path.suffix.casefold()
    known = (*_SUFFIXES, ".tex") if study == "compare" else _SUFFIXES
    if not suffix and study == "compare":
        raise InputError(
            f"{path}: compare designs no network. End the name with one of {', '.join(known)}."
        )
    if suffix and suffix not in known:
        raise InputError(
            f"{path}: unknown format. End the name with one of {', '.join(known)}, or with "
            "none for a folder that holds the designed network."
        )
    if suffix == ".geojson" and not has_coordinates(network):
        raise InputError(f"{path}: GeoJSON needs x and y for every node. Give them in nodes.csv.")
    check_place(path, [*network.provenance.files, *more_inputs], folder=not suffix)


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
        raise _unwritable(path, error) from None


def save(answer: Answer, paths: Iterable[Path]) -> list[Path]:
    """Write each path in its suffix's format."""
    contents: dict[Path, Content] = {}
    for path in paths:
        check_target(path, answer.study, answer.network)
        contents.update(_contents(answer, path))
    for path in contents:
        check_target(path, answer.study, answer.network)
    write_whole(contents)
    return list(contents)


def write_whole(contents: Mapping[Path, Content]) -> None:
    """Nothing is replaced until all is ready."""
    drafts = {}
    try:
        for path, content in contents.items():
            draft = drafts[path] = path.resolve().with_name(f".roadwright-{secrets.token_hex(6)}")
            _write(draft, content)
            if path.exists():
                shutil.copymode(path, draft)
        for path, draft in drafts.items():
            if path.is_dir():  # it is empty, and may be where the user's shell is
                for file in draft.iterdir():
                    file.replace(path / file.name)
            else:
                draft.replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        for draft in drafts.values():
            shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):
                draft.unlink()


def _write(path: Path, content: Content) -> None:
    if isinstance(content, Mapping):
        path.mkdir()
        for name, text in content.items():
            _write(path / name, text)
    else:
        path.write_bytes(
            content.encode(errors="backslashreplace") if isinstance(content, str) else content
        )


def _contents(answer: Answer, path: Path) -> Iterator[tuple[Path, Content]]:
    """Jinja, Matplotlib and XlsxWriter are slow to import, so each waits until it is needed."""
    suffix = path.suffix.casefold()
    if suffix == ".html":
        from roadwright.report.page import as_page

        yield path, as_page(answer)
    elif suffix in _IMAGES:
        from roadwright.report.figure import as_image

        yield path, as_image(answer, suffix[1:])
    elif suffix == ".xlsx":
        from roadwright.report.workbook import as_workbook

        yield path, as_workbook(answer)
    elif suffix == ".csv":  # which holds one table, so any others go into files beside it
        tables = all_tables(answer)
        yield path, as_csv(tables.pop("methods" if answer.study == "compare" else "links"))
        for name, columns in tables.items():
            yield path.with_stem(f"{path.stem}-{name}"), as_csv(columns)
    elif suffix:
        texts = {
            ".json": lambda a: as_json(a) + "\n",
            ".geojson": as_geojson,
            ".tex": as_latex,
            ".tntp": as_tntp_flows,
        }
        yield path, texts[suffix](answer)
    else:
        yield (
            path,
            {
                f"{name}.csv": as_csv(table)
                for name, table in network_tables(designed(answer)).items()
            },
        )


def _unwritable(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", error)
    return InputError(f"{path}: cannot be written ({cause}). Choose another place.")

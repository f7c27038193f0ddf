"""Saving a result. A file is written whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from roadwright.errors import InputError
from roadwright.report.records import as_csv, as_json
from roadwright.report.summary import sweep_table
from roadwright.studies.result import Answer

_SUFFIXES = (".html", ".json", ".csv")


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse a path that cannot take a result. Worth calling before a long solve."""
    if path.suffix.casefold() not in _SUFFIXES:
        raise InputError(
            f"{path}: unknown format. End the name with one of {', '.join(_SUFFIXES)}."
        )
    try:
        folder = path.resolve().parent
        if not folder.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file. Choose another name.")
        if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
            raise InputError(f"{path}: this is one of the input files. Choose another name.")
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"{path}: there is no permission to write it. Choose another place.")
    except OSError as error:
        raise _unwritable(path, error) from None


def save(answer: Answer, paths: Iterable[Path]) -> list[Path]:
    """Write each path in its suffix's format. No file is replaced until all are ready."""
    texts: dict[Path, str] = {}
    for path in paths:
        check_target(path, answer.network.provenance.files)
        texts.update(_contents(answer, path))
    drafts = {}
    try:
        for path, text in texts.items():
            check_target(path, answer.network.provenance.files)
            draft = drafts[path] = path.resolve().with_name(f".roadwright-{secrets.token_hex(6)}")
            draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")
            if path.exists():
                shutil.copymode(path, draft)
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    return list(texts)


def _contents(answer: Answer, path: Path) -> Iterator[tuple[Path, str]]:
    """A CSV file holds one table, so any but the links go into files beside it."""
    suffix = path.suffix.casefold()
    if suffix == ".json":
        yield path, as_json(answer) + "\n"
    elif suffix == ".html":
        from roadwright.report.page import as_page  # Jinja is slow to import

        yield path, as_page(answer)
    else:
        tables = dict(answer._tables)
        yield path, as_csv(tables.pop("links"))
        if answer.sweep:
            tables["sweep"] = sweep_table(answer)[0].columns
        for name, columns in tables.items():
            yield path.with_stem(f"{path.stem}-{name}"), as_csv(columns)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.")

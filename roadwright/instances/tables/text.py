"""The one place where input files are opened and decoded."""

import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from roadwright.errors import InputError
from roadwright.instances.tables.encodings import find_encoding
from roadwright.instances.tables.limits import MOST_BYTES, check_limit


class Text(NamedTuple):
    text: str  # with every line ending as a line feed
    warnings: tuple[str, ...]


def check_file(path: Path) -> None:
    try:
        size = path.stat().st_size
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    check_limit(path, size, MOST_BYTES, "bytes")


def read_text(path: Path) -> Text:
    check_file(path)
    try:
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(MOST_BYTES // 10)  # such as a pipe
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: this is a workbook or an archive. Save it as .xlsx or as CSV.")
    encoding = find_encoding(data)
    remedy = "Save the file as UTF-8" + " (in Excel: CSV UTF-8)" * (
        path.suffix.casefold() == ".csv"
    )
    try:
        text = data.decode(encoding.name)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: this is not {encoding.name.upper()} text. {remedy}."
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
    warnings = []
    if encoding.guessed and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        warnings.append(
            f"{path} is not UTF-8, and is read as {encoding.name}, with words such as {word[0]}. "
            f"If that is wrong: {remedy}."
        )
    text = unicodedata.normalize("NFC", text)  # an accent may be saved apart from its letter
    # A byte-order mark may lead the file, and an end-of-file mark from DOS may close it.
    return Text(re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a")), tuple(warnings))


def first_bytes(path: Path) -> bytes:
    """Enough to tell what kind of file it is, or none if it is no file that can be read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(4000)
    return b""


def column_name(header: str) -> str:
    """A header without its case, spacing and bracketed unit: `Length (km)` is `length`."""
    plain = re.sub(r"\(.*?\)|\[.*?\]", "", unicodedata.normalize("NFKC", header[:200]))
    return re.sub(r"[\W_]+", "_", plain.casefold()).strip("_")


def files_in(folder: Path) -> list[Path]:
    """The folder's visible files, by name."""
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}).") from None


def find(folder: Path, *names: str) -> Path | None:
    """The first of these files that is there, in any letter case."""
    present = {path.name.casefold(): path for path in files_in(folder)}
    return next((present[name.casefold()] for name in names if name.casefold() in present), None)

"""The one place where input files are opened and decoded."""

import codecs
import re
import unicodedata
from pathlib import Path

from roadwright.errors import InputError

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path) -> str:
    """The file's text, with every line ending as a line feed."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: this is not {encoding.upper()} text. Save the file as UTF-8"
            + (" (in Excel: CSV UTF-8)." if path.suffix.casefold() == ".csv" else ".")
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
    text = unicodedata.normalize("NFC", text)  # an accent may be saved apart from its letter
    # A byte-order mark may lead the file, and an end-of-file mark from DOS may close it.
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def column_name(header: str) -> str:
    """A header without its case, spacing and bracketed unit: `Length (km)` is `length`."""
    return re.sub(r"[\W_]+", "_", re.sub(r"\(.*?\)|\[.*?\]", "", header).casefold()).strip("_")


def files_in(folder: Path) -> list[Path]:
    """The folder's visible files, by name."""
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}).") from None

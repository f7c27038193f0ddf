"""Writing to standard output and error. A stream that fails must not cost the result."""

import os
import sys
from contextlib import suppress
from typing import TextIO

from roadwright.errors import InputError
from roadwright.wording import printable


def show(text: str) -> None:
    """The result. A reader such as `head` may leave early, but a full disk is an error."""
    error = _write(sys.stdout, text + "\n")
    if error is not None and not isinstance(error, BrokenPipeError):
        raise InputError(
            f"Standard output cannot be written ({error.strerror}). Any --out files are saved."
        )


def tell(*lines: str) -> None:
    """Progress, notes and errors."""
    _write(sys.stderr, "".join(printable(line) + "\n" for line in lines))


def _write(stream: TextIO | None, text: str) -> OSError | None:
    if stream is None:  # it was closed before the start
        return None
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        with suppress(OSError):  # or Python would try again at exit, and change the exit code
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return error
    return None

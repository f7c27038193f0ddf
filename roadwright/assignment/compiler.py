"""Numba's settings for every kernel, and the notice that a first run is compiling."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import overload

Function = TypeVar("Function", bound=Callable[..., Any])


def _fingerprint() -> str:
    """A digest of the files that shape the kernels, and of whether their bounds are checked."""
    package, checked = Path(__file__).parents[1], repr(numba.config.BOUNDSCHECK).encode()
    sources = [
        source
        for path in sorted(package.rglob("*.py"))
        if b"assignment.compiler import" in (source := path.read_bytes())
        or "vdf" in path.parent.name
    ]
    return hashlib.sha256(checked.join(sources)).hexdigest()[:8]


_FINGERPRINT = _fingerprint()


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk.

    It can make no array, and so need not count references to any, which is slow in a loop.
    """
    return _compiled(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """One that makes arrays. Its loops belong in plain kernels."""
    return _compiled(function, _nrt=True)


def _compiled(function: Function, **more: bool) -> Function:
    # Numba's cache does not notice a change to a callee in another file. It names its files
    # after the function, so the fingerprint keeps an upgrade from running stale code.
    function.__qualname__ += f"_{_FINGERPRINT}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **more}
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(Function, numba.njit(function, **options))


def inline(function: Function) -> Function:
    """A kernel's helper. It is pasted into its caller, which saves passing its many arrays."""
    return cast(Function, numba.njit(function, inline="always", error_model="numpy"))


def formula(function: Function) -> Function:
    """Lets kernels call a function of numbers that stays a plain one for Python and NumPy."""
    return compile_instead(function, function)


def compile_instead(function: Function, quicker: Function) -> Function:
    options = {"error_model": "numpy", "forceinline": True, "_nrt": False}
    overload(function, jit_options=options, strict=False)(lambda *_: quicker)
    return function


class _Notice(event.Listener):  # type: ignore[misc]
    given = False

    def on_start(self, _: object) -> None:
        if not self.given:
            _Notice.given = True
            logging.getLogger("roadwright").warning(
                "Compiling the equilibrium engine. This happens once and takes a few seconds."
            )

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def announce_compiling() -> Iterator[None]:
    """Log one line if a kernel called in this block is not in the cache."""
    with event.install_listener("numba:compile", _Notice()):
        yield

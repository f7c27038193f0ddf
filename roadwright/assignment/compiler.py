"""Numba's settings for every kernel, and the notice that a first run is compiling."""

import hashlib
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import overload

Function = TypeVar("Function", bound=Callable[..., Any])


def _fingerprint() -> str:
    """A digest of the files that shape the kernels, and of whether their bounds are checked."""
    checked, sources = repr(numba.config.BOUNDSCHECK).encode(), []
    for folder, _, names in sorted(os.walk(Path(__file__).parents[1])):
        for name in sorted(name for name in names if name.endswith(".py")):
            source = Path(folder, name).read_bytes()
            if b"assignment.compiler import" in source or folder.endswith("vdf"):
                sources.append(source)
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


def skip_blas() -> None:
    """Keeps Numba from importing SciPy's linear algebra, which is a sixth of a small run's time.

    It does so to learn whether there is a BLAS, which no kernel uses. The answer holds for the
    whole process, so this is for the command alone.
    """
    if (name := "scipy.linalg.cython_blas") not in sys.modules:
        sys.modules[name] = cast(Any, None)  # Python's sign for a module that is not to be had
        try:
            with suppress(ImportError):
                import_module("numba.np.arraymath")
        finally:
            del sys.modules[name]


class _Notice(event.Listener):  # type: ignore[misc]
    given = False

    def __init__(self, meanwhile: Callable[[], None] | None) -> None:
        self.has_compiled, self._meanwhile = False, meanwhile
        self.helper: subprocess.Popen[bytes] | None = None

    def on_start(self, _: object) -> None:
        if not self.given:
            _Notice.given = True
            logging.getLogger("roadwright").warning(
                "Compiling the equilibrium engine. This happens once and takes a few seconds."
            )
        if self._meanwhile and not self.has_compiled:
            self.helper = _in_another_process(self._meanwhile)
        self.has_compiled = True

    def on_end(self, _: object) -> None:
        pass


def _in_another_process(function: Callable[[], None]) -> "subprocess.Popen[bytes] | None":
    """Numba compiles one function at a time in a process, but processes share its cache."""
    if (os.cpu_count() or 1) < 2 or not Path(sys.executable or "").name.lower().startswith(
        "python"
    ):
        return None  # an embedded Python's executable is its host program
    home, name = str(Path(__file__).parents[2]), function.__name__
    code = f"import sys; sys.path.insert(0, {home!r})\n"
    code += f"from {function.__module__} import {name}; {name}()"
    quiet = subprocess.DEVNULL
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", code], stdin=quiet, stdout=quiet, stderr=quiet
        )
    except OSError:
        return None


@contextmanager
def announce_compiling(meanwhile: Callable[[], None] | None = None) -> Iterator[None]:
    """Log one line if a kernel called in this block is not in the cache.

    The kernels that `meanwhile` calls are then compiled too, on another core.
    """
    notice = _Notice(meanwhile)
    try:
        with event.install_listener("numba:compile", notice):
            yield
        if notice.helper:
            notice.helper.wait()
    finally:
        if notice.helper:
            notice.helper.kill()
            notice.helper.wait()
    if meanwhile and notice.has_compiled:
        meanwhile()  # loads them, or compiles what the other process could not

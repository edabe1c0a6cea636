"""Decorators that have Numba compile ordinary functions, or leave them alone without it."""

import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeGuard, TypeVar

from numpy import dtype, float64, ndarray

from robokin_ros.arrays import FloatArray

FLOAT = dtype(float64)

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken: NaN and infinity keep their meaning.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy"}
_compiled_modules: set[str] = set()


def _import_numba() -> Any:
    if os.environ.get("ROBOKIN_NO_JIT", "0") not in ("", "0"):
        return None
    try:
        import numba.core.event
        import numba.extending
    except ImportError as error:
        logging.getLogger("robokin_ros").warning(
            "Running uncompiled, which is slow (%s). For the fast path: pip install numba", error
        )
        return None
    return numba


_numba = _import_numba()
COMPILED = _numba is not None

if COMPILED:

    class _CompileNotice(_numba.core.event.Listener):  # type: ignore[name-defined]
        """Logs the first kernel that is not found on disk, since the wait is long."""

        given = False

        def on_start(self, event: Any) -> None:
            if not self.given and event.data["dispatcher"].py_func.__module__ in _compiled_modules:
                self.given = True
                logging.getLogger(__name__).info("Compiling the solvers, once ...")

        def on_end(self, event: Any) -> None:
            pass

    _numba.core.event.register("numba:compile", _CompileNotice())


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, keep the result on disk, and run it without the GIL."""
    return _compile(function, nogil=True)


def brief_kernel(function: _Function) -> _Function:
    """Like `kernel`, for a function that makes no array and is over in under a microsecond.

    Releasing the GIL and counting references to its arguments would cost as much as its work.
    """
    return _compile(function, _nrt=False)


def helper(function: _Function) -> _Function:
    """Let kernels call a function, which is inlined. Called from Python, it runs uncompiled."""
    if _numba is None:
        return function
    _compiled_modules.add(function.__module__)
    return _numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function)


def unchecked(function: _Function, *dimensions: int) -> _Function:
    """Return a kernel of arrays without Numba's check of their types; each must be `is_plain`."""
    if _numba is None:
        return function
    signature = tuple(_numba.types.Array(_numba.float64, ndim, "C") for ndim in dimensions)
    return function.compile(signature)  # type: ignore[attr-defined]


def is_plain(value: Any, dimensions: int) -> TypeGuard[FloatArray]:
    """Return whether a value is the one kind of array for which kernels are compiled."""
    return (
        type(value) is ndarray
        and value.dtype is FLOAT
        and value.ndim == dimensions
        and value.flags.carray
    )


def _compile(function: _Function, **options: bool) -> _Function:
    if _numba is None:
        return function
    _compiled_modules.add(function.__module__)
    folder = _cache_folder(function.__module__)
    configured = _numba.config.CACHE_DIR
    _numba.config.CACHE_DIR = str(folder)  # Numba reads this only while it decorates.
    try:
        return _numba.njit(cache=folder is not None, **options, **_OPTIONS)(function)
    finally:
        _numba.config.CACHE_DIR = configured


@cache
def _cache_folder(module: str) -> Path | None:
    """Return a writable folder named after all the source that a module's kernels can call.

    Numba itself notices a change to a kernel's own file only, and would run stale helpers.
    """
    digest = hashlib.sha256()
    try:
        for name in sorted(_reachable_modules(module, set())):
            digest.update(Path(sys.modules[name].__file__ or "").read_bytes())
        user_cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        root = Path(_numba.config.CACHE_DIR or user_cache)
        folder = root / "robokin_ros" / "kernels" / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


def _reachable_modules(module: str, found: set[str]) -> set[str]:
    found.add(module)
    for value in list(vars(sys.modules[module]).values()):
        origin = getattr(value, "__module__", None)
        if origin in _compiled_modules and origin not in found:
            _reachable_modules(origin, found)
    return found

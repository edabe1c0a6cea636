"""Decorators that have Numba compile ordinary functions, or leave them alone without it."""

import logging
import sysconfig
from collections.abc import Callable
from functools import cache
from typing import Any, TypeGuard, TypeVar

from numpy import dtype, float64, ndarray, zeros

from robokin_ros.arrays import FloatArray
from robokin_ros.jit.disk_cache import keep_on_disk
from robokin_ros.jit.numba_import import import_numba, is_switched_off

FLOAT = dtype(float64)
STRIDED = zeros(4)[::2]  # As an example for `unchecked`, it stands for every vector of floats.

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken: NaN and infinity keep their meaning.
_OPTIONS = {
    "fastmath": {"contract"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,  # Nothing calls it, and it takes time to compile.
}

_numba, WHY_UNCOMPILED = import_numba()
COMPILED = _numba is not None
# Whether only one thread at a time can be in a `brief_kernel`.
HOLDS_GIL = COMPILED and not sysconfig.get_config_var("Py_GIL_DISABLED")


@cache
def warn_if_uncompiled() -> None:
    """Log, once, why the kernels run as plain Python, unless the user asked for that."""
    if not COMPILED and not is_switched_off():
        logging.getLogger(__name__).warning("The solvers are %s", WHY_UNCOMPILED)


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, keep the result on disk, and run it without the GIL."""
    return _compile(function, nogil=True)


def brief_kernel(function: _Function) -> _Function:
    """Like `kernel`, for a function that makes no array and is over in under a microsecond.

    Releasing the GIL and counting references to its arguments would cost as much as its work.
    """
    return _compile(function, _nrt=False)


def in_place_kernel(function: _Function) -> _Function:
    """Like `kernel`, for a function that makes no array, and so need not count references."""
    return _compile(function, nogil=True, _nrt=False)


def subroutine(function: _Function) -> _Function:
    """Like `helper`, for a function that makes no array and is too large to inline everywhere."""
    return _register(function, _nrt=False)


def helper(function: _Function) -> _Function:
    """Let kernels call a function, which is inlined. Called from Python, it runs uncompiled."""
    return _register(function, forceinline=True)


def unchecked(function: _Function, *examples: Any) -> _Function:
    """Return a kernel that skips Numba's check of its argument types, which costs time.

    Each argument must be of the same kind as its example, or the kernel reads the wrong memory.
    For arrays of floats, `is_plain` tells.
    """
    if _numba is None:
        return function
    return function.compile(tuple(map(_numba.typeof, examples)))  # type: ignore[attr-defined]


def is_plain(value: Any, dimensions: int) -> TypeGuard[FloatArray]:
    """Return whether a value is the one kind of array for which kernels are compiled."""
    return (
        type(value) is ndarray
        and value.dtype is FLOAT
        and value.ndim == dimensions
        and value.flags.carray
    )


def _register(function: _Function, **options: bool) -> _Function:
    if _numba is not None:
        from robokin_ros.jit.helpers import register

        register(function, {**options, **_OPTIONS})
    return function


def _compile(function: _Function, **options: bool) -> _Function:
    if _numba is None:
        return function
    dispatcher = _numba.njit(**options, **_OPTIONS)(function)
    keep_on_disk(dispatcher)
    return dispatcher

"""Imports Numba, from the vendor folder if the build made one, or says why it cannot."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from robokin_ros.jit.folders import vendored, vendored_on_path
from robokin_ros.locations import BUILD_NOTE, LIBRARIES

_SWITCHES = ("ROBOKIN_NO_JIT", "NUMBA_DISABLE_JIT")


def is_switched_off() -> str:
    """Return the environment variable that asks for uncompiled kernels, or "" if none does."""
    return next((name for name in _SWITCHES if os.environ.get(name, "0") not in ("", "0")), "")


def import_numba() -> tuple[Any, str]:
    """Return Numba and "", or None and words that complete "The solvers are ..."."""
    if switch := is_switched_off():
        return None, _uncompiled(f"{switch} is set. Unset it")
    try:
        with vendored_on_path(LIBRARIES), _coverage_hidden():
            import numba.extending
    except Exception as error:  # Beside a library that does not suit it, Numba fails in many ways.
        return None, _uncompiled(_cause_and_remedy(error))
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return None, _uncompiled("Numba's .numba_config.yaml has disable_jit. Remove that")
    return numba, ""


def _uncompiled(cause: str) -> str:
    return f"uncompiled, and hundreds of times slower, because {cause}"


def _cause_and_remedy(error: Exception) -> str:
    failure = f"Numba cannot be imported ({type(error).__name__}: {error})"
    if vendored(LIBRARIES):
        return f"{failure}. Run colcon build again, which installs one that suits this system"
    if note := vendored(BUILD_NOTE):
        return note.read_text(encoding="utf-8")
    if isinstance(error, ModuleNotFoundError) and error.name == "numba":
        return "Numba is not installed. Run: pip install numba"
    return f"{failure}. Run: pip install --upgrade numba"


@contextmanager
def _coverage_hidden() -> Iterator[None]:
    """Hide `coverage`: Numba uses it if it can, and then fails beside Ubuntu 24.04's 7.4.4."""
    loaded = sys.modules.get("coverage")
    sys.modules["coverage"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules["coverage"]
        if loaded:
            sys.modules["coverage"] = loaded

"""Keeps compiled kernels on disk, in place of Numba's own cache.

Numba's cache watches only the kernel's own file, and misses when it is read-only or the source
moves. This one is keyed by a digest of all the source that a kernel can depend on.
"""

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from robokin_ros.jit.folders import claimed_folder, prebuilt_folder, write_atomically
from robokin_ros.jit.sources import source_digest

_log = logging.getLogger("robokin_ros.jit")


def keep_on_disk(dispatcher: Any) -> None:
    """Make a Numba function load its machine code, or else compile it and save it."""
    from numba.core.compiler_lock import global_compiler_lock

    store, compile_now = _KernelCache(dispatcher), dispatcher.compile

    def load_or_compile(signature: Any) -> Any:
        # Numba's lock comes first, or two threads could each hold one and wait for the other.
        with global_compiler_lock:
            stored = (os.access(file, os.R_OK) for file in store.files(signature))
            if signature in dispatcher.overloads or any(stored):
                return compile_now(signature)
            _announce()
            with store.compile_lock(signature):
                return compile_now(signature)

    dispatcher._cache, dispatcher.compile = store, load_or_compile


class _KernelCache:
    """One file for each signature of a kernel, with the methods that Numba calls on a cache."""

    cache_path = None

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._module = dispatcher.py_func.__module__
        self._folder_name = _folder_name(self._module)

    def files(self, signature: Any) -> Iterator[Path]:
        """Yield the files that may hold the code: colcon's first, which spares the user's cache."""
        if self._folder_name and (folder := prebuilt_folder(self._folder_name)):
            yield folder / self._file_name(signature)
        if file := self._user_file(signature):
            yield file

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        for file in self.files(signature):
            with suppress(Exception):  # A file that is absent or damaged is a miss.
                return CompileResult._rebuild(context, *pickle.loads(file.read_bytes()))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        from numba.core.serialize import dumps

        # Dynamic globals are addresses, which hold in this process alone.
        if (file := self._user_file(signature)) and not result.library.has_dynamic_globals:
            with suppress(OSError):
                write_atomically(file, dumps(result._reduce()))

    def flush(self) -> None:
        """Do nothing: no file goes stale, as its path names all that it was compiled from."""

    @contextmanager
    def compile_lock(self, signature: Any) -> Iterator[None]:
        """Wait while another process compiles the same, as nodes that start together would."""
        with ExitStack() as held:
            if file := self._user_file(signature):
                with suppress(ImportError, OSError):  # Then each compiles for itself.
                    import fcntl

                    file.parent.mkdir(parents=True, exist_ok=True)
                    lock = held.enter_context(file.with_suffix(".lock").open("w"))
                    fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _user_file(self, signature: Any) -> Path | None:
        source = Path(sys.modules[self._module].__file__ or "")
        folder = self._folder_name and claimed_folder(self._folder_name, source)
        return folder / self._file_name(signature) if folder else None

    def _file_name(self, signature: Any) -> str:
        processor = self._dispatcher.targetctx.codegen().magic_tuple()
        versions = [sys.modules[name].__version__ for name in ("numba", "llvmlite", "numpy")]
        key = repr((str(signature), processor, versions, sys.implementation.cache_tag))
        digest = hashlib.sha256(key.encode()).hexdigest()[:16]
        return f"{self._dispatcher.py_func.__name__}-{digest}.nbc"


@cache
def _folder_name(module: str) -> str | None:
    """Return the name of the folder for a module's kernels; None if they must not be cached."""
    digest = source_digest(module)
    return f"{module.removeprefix('robokin_ros.')}-{digest}" if digest else None


@cache
def _announce() -> None:
    """Log the first compilation of this process."""
    _log.info("Compiling the solvers, once; this takes a few minutes ...")

"""Finds the folders of vendored libraries and of compiled kernels, and deletes unused ones."""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from robokin_ros.locations import VENDOR, user_cache

_KERNELS = Path("robokin_ros", "kernels")
_CLAIMS = "claims"


def vendored(name: str | Path) -> Path | None:
    """Return an entry of the vendor folder. A checkout also finds that of a sourced workspace."""
    candidates = (Path(package, VENDOR, name) for package in sys.modules["robokin_ros"].__path__)
    return next((path for path in candidates if os.access(path, os.R_OK)), None)


@contextmanager
def vendored_on_path(name: str) -> Iterator[None]:
    """Put a folder of vendored libraries on `sys.path` for a while, if the build made it.

    A library that is imported meanwhile later finds its own submodules without it.
    """
    folders = [str(folder)] if (folder := vendored(name)) else []
    sys.path[:0] = folders
    try:
        yield
    finally:
        for entry in folders:
            sys.path.remove(entry)


def prebuilt_folder(name: str) -> Path | None:
    """Return the folder of this name among the kernels that the build compiled, if it is there."""
    return vendored(_KERNELS / name)


@cache
def claimed_folder(name: str, source: Path) -> Path | None:
    """Return a folder in the user's cache for a source file's kernels; None if there can be none.

    Checkouts with equal sources share a folder, so each source file records in a claim which
    folder it uses. A folder that no existing file claims is deleted.
    """
    try:
        root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache()) / _KERNELS
    except RuntimeError:  # This user has no home.
        return None
    claim = root / _CLAIMS / hashlib.sha256(os.fsencode(source)).hexdigest()[:16]
    record = name.encode() + b"\n" + os.fsencode(source)
    with suppress(OSError):  # A read-only cache can still be read.
        if not claim.exists() or claim.read_bytes() != record:
            write_atomically(claim, record)
            _prune(root)
    return root / name


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file so that no reader sees a part of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _prune(root: Path) -> None:
    folders = list(root.iterdir())  # Listed first, since a folder is claimed before it is made.
    used = {_CLAIMS}
    for claim in (root / _CLAIMS).iterdir():
        with suppress(OSError):
            name, _, source = os.fsdecode(claim.read_bytes()).partition("\n")
            if Path(source).exists():
                used.add(name)
            else:
                claim.unlink()
    for folder in folders:
        if folder.name not in used:
            shutil.rmtree(folder, ignore_errors=True)

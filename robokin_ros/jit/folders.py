"""Where Numba and the compiled kernels lie: in what colcon built, and in the user's cache."""

import hashlib
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

# colcon fills this folder of the installed package. It has the layout of a user's cache.
VENDOR = "_vendor"
LIBRARIES = "site-packages"  # In it: what pip installed,
BUILD_NOTE = "uncompiled.txt"  # or else why the build has no Numba, and what to do.

_KERNELS = Path("robokin_ros", "kernels")
_CLAIMS = "claims"


def vendored(name: str | Path) -> Path | None:
    """Return an entry of the vendor folder. A checkout also finds that of a sourced workspace."""
    candidates = (Path(package, VENDOR, name) for package in sys.modules["robokin_ros"].__path__)
    return next((path for path in candidates if os.access(path, os.R_OK)), None)


def prebuilt_folder(name: str) -> Path | None:
    """Return the folder of this name among the kernels that the build compiled, if it is there."""
    return vendored(_KERNELS / name)


def claimed_folder(name: str, source: Path) -> Path | None:
    """Return a folder in the user's cache for a source file's kernels; None if there can be none.

    Equal sources share a folder, so each records which one it uses. The others are deleted.
    """
    try:
        home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        root = Path(home or Path.home() / ".cache") / _KERNELS
    except RuntimeError:  # This user has no home.
        return None
    claim = root / _CLAIMS / hashlib.sha256(os.fsencode(source)).hexdigest()[:16]
    record = name.encode() + b"\n" + os.fsencode(source)
    with suppress(OSError):  # A read-only cache can still be read.
        if not claim.exists() or claim.read_bytes() != record:
            write_whole(claim, record)
            _prune(root)
    return root / name


def write_whole(path: Path, content: bytes) -> None:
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

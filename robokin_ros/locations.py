"""Where the package keeps what it builds: in a colcon install, and in the user's cache.

`cmake/vendor.py` runs this file by its path, so it may use only the standard library.
"""

import os
from pathlib import Path

VENDOR = "_vendor"  # In the installed package; colcon fills it, in the layout of a user's cache.
LIBRARIES = "site-packages"  # In VENDOR: Numba, as pip installed it.
RUCKIG = "ruckig"  # In VENDOR: likewise. It is apart, since either may come from the system.
BUILD_NOTE = "uncompiled.txt"  # In VENDOR: why the build has no Numba, and what to do.


def user_cache() -> Path:
    """Return the user's cache folder, or raise RuntimeError if the user has no home."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")

"""What only a ROS installation provides, with this package built in it by colcon."""

import os
import shutil
from pathlib import Path

import pytest


def share_of(package):
    """Return a package's folder in share/, or None."""
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    index = Path("share", "ament_index", "resource_index", "packages", package)
    return next((Path(p, "share", package) for p in prefixes if (p / index).exists()), None)


def is_installed(package):
    return share_of(package) is not None


def require_packages(*packages):
    """Skip the test, or the module that is being imported, unless all of these are sourced."""
    if missing := [package for package in packages if not is_installed(package)]:
        reason = f"needs a sourced ROS 2 workspace with {', '.join(missing)}"
        pytest.skip(reason, allow_module_level=True)


def require_programs(*programs):
    if missing := [program for program in programs if not shutil.which(program)]:
        pytest.skip(f"needs {', '.join(missing)}", allow_module_level=True)

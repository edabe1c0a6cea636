"""Fresh environments, for the tests of the ways to install."""

import os
import shutil

import pytest

from support.processes import ROOT, Process

SLOW = 1800  # s
_LEFT_OUT = (".*", "__pycache__", "*.egg-info", "build", "dist", "install", "log")
# The ROS wheels of this environment set these, and they must not reach a new one.
_INHERITED = ("_ROS_WHEELS_BOOTSTRAP_COMPLETE", "LD_LIBRARY_PATH", "PYTHONPATH")

installs_anew = pytest.mark.skipif(
    not os.environ.get("ROBOKIN_TEST_INSTALL"),
    reason="installs everything anew, which takes minutes; set ROBOKIN_TEST_INSTALL=1",
)


def run(*command, **keywords):
    with Process(*command, **keywords) as process:
        assert process.wait(SLOW) == 0, process.output
    return process.output


def clean_environment(**settings):
    kept = {n: v for n, v in os.environ.items() if n not in _INHERITED and "PYTEST" not in n}
    return kept | {name: str(value) for name, value in settings.items()}


def copy_source(folder):
    def left_out(parent, names):
        patterns = _LEFT_OUT if parent == str(ROOT) else ["__pycache__"]
        return shutil.ignore_patterns(*patterns)(parent, names)

    return shutil.copytree(ROOT, folder, ignore=left_out)


def make_venv(python, folder, *requirements):
    """Return the `bin` folder of a new environment; `requirements` are pip's arguments."""
    outside = {"env": clean_environment(), "cwd": folder.parent}
    run(python, "-m", "venv", folder, **outside)
    run(folder / "bin" / "python", "-m", "pip", "install", "--quiet", *requirements, **outside)
    return folder / "bin"

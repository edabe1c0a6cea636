"""The last step of `colcon build`: installs what rosdep could not, and compiles the kernels.

Usage: vendor.py FOLDER ON|OFF, where FOLDER holds the installed package. It writes only there.
Whatever goes wrong, the build succeeds with a warning, since the solvers also run uncompiled.
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

SOURCE = Path(__file__).parents[1]
# Run, not imported: an import would leave __pycache__ in the source folder.
_NAMES = runpy.run_path(str(SOURCE / "robokin_ros" / "locations.py"))
VENDOR, LIBRARIES, BUILD_NOTE = _NAMES["VENDOR"], _NAMES["LIBRARIES"], _NAMES["BUILD_NOTE"]
RUCKIG = _NAMES["RUCKIG"]
LINES_SHOWN = 8  # of a step that failed


class StepError(Exception):
    """A program failed; the message is the end of its output."""


class Install:
    """The installed package, and the Python processes that see no other copy of it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.vendor = folder / "robokin_ros" / VENDOR
        inherited = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
        others = [entry for entry in inherited if not Path(entry, "robokin_ros").is_dir()]
        self._environment = os.environ | {
            "PYTHONPATH": os.pathsep.join([str(folder), *others]),
            "NUMBA_CACHE_DIR": str(self.vendor),
            "NUMBA_DISABLE_JIT": "0",
            "ROBOKIN_NO_JIT": "0",
        }

    def python(self, *arguments: str | Path) -> str:
        """Run Python and return what it printed, or raise StepError."""
        done = subprocess.run(
            [sys.executable, *arguments],
            env=self._environment,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode:
            raise StepError("\n".join((done.stdout + done.stderr).splitlines()[-LINES_SHOWN:]))
        return done.stdout.strip()

    def why_uncompiled(self) -> str:
        """Return what the package itself will say; "" if it can use Numba."""
        return self.python("-c", "import robokin_ros.jit as jit; print(jit.WHY_UNCOMPILED)")

    def note(self, cause_and_remedy: str) -> None:
        """Leave the reason why there is no Numba, for the nodes and the command to repeat."""
        self.vendor.mkdir(exist_ok=True)
        (self.vendor / BUILD_NOTE).write_text(cause_and_remedy, encoding="utf-8")

    def provide_numba(self) -> None:
        """Keep a Numba that works, an earlier build's or the system's, or else install one."""
        if not self.why_uncompiled():
            return
        # An earlier build's Numba that no longer works may hide one of the system's that does.
        for folder in set(self.vendor.glob("*")) - {self.vendor / RUCKIG}:
            shutil.rmtree(folder, ignore_errors=True)
        if not self.why_uncompiled():
            return
        print("robokin_ros: installing Numba with pip", flush=True)
        try:
            numpy = self.python("-c", "import numpy; print(numpy.__version__)").partition("+")[0]
            self._pip_install(LIBRARIES, requirement("numba"), f"numpy=={numpy}")
        except StepError as error:
            warn(f"pip could not install Numba:\n{error}")
            self.note(
                "colcon build could not install Numba. Run it again with python3-pip installed "
                "and a network connection"
            )

    def provide_ruckig(self) -> None:
        """Keep the ruckig of an earlier build, or else install one where there are wheels.

        One of the system's is not relied on, as it may be too old.
        """
        check = "import sys; sys.path.insert(0, sys.argv[1]); import ruckig; print(ruckig.__file__)"
        with suppress(StepError):
            if self.vendor in Path(self.python("-c", check, self.vendor / RUCKIG)).parents:
                return
        try:
            self._pip_install(RUCKIG, requirement("ruckig"))
        except StepError as error:
            warn(
                "pip could not install ruckig. Without it, a trapezoid or jerk_limited move brakes "
                f"before it takes over from another:\n{error}"
            )

    def _pip_install(self, folder: str, *requirements: str) -> None:
        """Install aside and rename into place, so that no build is left half done."""
        unfinished = self.vendor / "unfinished"
        for earlier in (unfinished, self.vendor / folder):
            shutil.rmtree(earlier, ignore_errors=True)
        unfinished.mkdir(parents=True)  # pip makes none if the requirement's marker excludes it.
        options = ("--only-binary=:all:", "--retries=1", "--no-cache-dir", "--no-warn-conflicts")
        self.python(
            *("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-user"),
            *(*options, "--target", unfinished, *requirements),
        )
        # pip needed NumPy only to choose a Numba that suits the system's.
        for unneeded in [*unfinished.glob("numpy*"), unfinished / "bin"]:
            shutil.rmtree(unneeded, ignore_errors=True)
        unfinished.rename(self.vendor / folder)


def requirement(name: str) -> str:
    """Return the requirement on a library in pyproject.toml. Python 3.10 has no TOML reader."""
    project = (SOURCE / "pyproject.toml").read_text(encoding="utf-8")
    return re.findall(rf'"({name}[<>=!~][^"]*)"', project)[0]


def warn(message: str) -> None:
    """Write to standard error, which is all that colcon shows."""
    print(f"robokin_ros: WARNING: {message}", file=sys.stderr, flush=True)


def finish(install: Install, wanted: bool) -> None:
    """Leave the package as quick to start and to run as the option and the machine allow."""
    (install.vendor / BUILD_NOTE).unlink(missing_ok=True)
    if wanted:
        install.provide_numba()
        install.provide_ruckig()
    else:
        shutil.rmtree(install.vendor, ignore_errors=True)
        install.note(
            "the package was built with ROBOKIN_VENDOR off, and the system has no Numba that "
            "works. Run: colcon build --cmake-args -DROBOKIN_VENDOR=ON"
        )
    if reason := install.why_uncompiled():
        warn(f"the solvers are {reason}")
    elif wanted:
        print("robokin_ros: compiling the solvers", flush=True)
        install.python("-m", "robokin_ros.precompile")
    # The install space may be read-only by the time that a module is first imported.
    install.python("-m", "compileall", "-qq", "-x", VENDOR, install.folder / "robokin_ros")


if __name__ == "__main__":
    try:
        finish(Install(Path(sys.argv[1])), sys.argv[2] == "ON")
    except (StepError, OSError) as failure:
        warn(f"the solvers could not be compiled now; their first use will try again:\n{failure}")

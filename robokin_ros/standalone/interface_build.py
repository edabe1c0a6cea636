"""Compiles message, service and action definitions with the generators from PyPI."""

import os
import select
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

from robokin_ros.errors import SetupError

DEFINITIONS = Path(__file__).with_name("definitions")
CMAKE_LISTS = DEFINITIONS / "CMakeLists.txt"

_LINES_SHOWN = 20  # of the log, when a build fails
_HELPERS_TIMEOUT = 10.0  # [s] for what an interrupted tool has started to end
_MANIFEST = """<?xml version="1.0"?>
<package format="3">
  <name>{name}</name>
  <version>0.0.0</version>
  <description>Interfaces built for use without a ROS installation.</description>
  <maintainer email="nobody@example.com">robokin_ros</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""


def definition_files(folder: Path) -> list[Path]:
    """Return the interface definitions of the package in a folder."""
    kinds = ("msg", "srv", "action")
    return sorted(file for kind in kinds for file in folder.glob(f"{kind}/*.{kind}"))


def check_toolchain() -> None:
    """Raise a SetupError that says what to install, unless the build can run."""
    if not Path(sys.prefix, "share", "rosidl_default_generators").is_dir():
        raise SetupError(
            "this package's ROS interfaces are not built. With a ROS installation, run colcon "
            "build and source the workspace; without one, run pip install '.[ros]' in a virtual "
            "environment"
        )
    needs = {
        "a C compiler": shutil.which(_compiler("CC", "cc")),
        "a C++ compiler": shutil.which(_compiler("CXX", "c++")),
        "the Python headers": Path(sysconfig.get_path("include"), "Python.h").exists(),
    }
    if missing := [what for what, found in needs.items() if not found]:
        raise SetupError(
            f"building the ROS interfaces needs {' and '.join(missing)}. On Debian or Ubuntu run "
            "'sudo apt install build-essential python3-dev'; on Fedora "
            "'sudo dnf install gcc-c++ python3-devel'"
        )


def build_package(name: str, files: Iterable[Path], scratch: Path, prefix: Path, log: Path) -> None:
    """Install a package's bindings as `prefix`/python/`name`. The prefix can be moved later.

    Args:
        name: The package.
        files: Its definitions, each in a folder named msg, srv or action.
        scratch: A folder for the copied source and the build.
        prefix: The install prefix.
        log: The file to which the tools' output is appended.
    """
    source, build = scratch / name, scratch / f"{name}-build"
    for file in files:
        (source / file.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, source / file.parent.name / file.name)
    shutil.copyfile(CMAKE_LISTS, source / CMAKE_LISTS.name)
    (source / "package.xml").write_text(_MANIFEST.format(name=name))
    settings = {
        "PACKAGE": name,
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": prefix,
        "Python3_EXECUTABLE": sys.executable,
    }
    options = [f"-D{key}={value}" for key, value in settings.items()]
    _run("cmake", ["-GNinja", "-S", str(source), "-B", str(build), *options], log)
    _run("ninja", ["-C", str(build), "install"], log)


def _compiler(variable: str, default: str) -> str:
    return (os.environ.get(variable, "").split() or [default])[0]


def _run(tool: str, arguments: list[str], log: Path) -> None:
    scripts = sysconfig.get_path("scripts")
    environment = os.environ | {
        "AMENT_PREFIX_PATH": sys.prefix,
        "CMAKE_PREFIX_PATH": sys.prefix,
        "PATH": os.pathsep.join([scripts, os.environ.get("PATH", "")]),
    }
    reader, writer = os.pipe()  # Each helper that the tool starts holds the writer until it ends.
    with log.open("a") as output, os.fdopen(reader) as helpers, os.fdopen(writer, "w") as own_end:
        process = subprocess.Popen(
            [tool, *arguments],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            pass_fds=[writer],
        )
        try:
            status = process.wait()
        except BaseException:
            process.terminate()  # Not kill: Ninja must get the chance to end its compilers.
            process.wait()
            own_end.close()
            # CMake leaves its helpers running, which would write into the folder as it is deleted.
            select.select([helpers], [], [], _HELPERS_TIMEOUT)
            raise
    if status:
        end = log.read_text(errors="replace").splitlines()[-_LINES_SHOWN:]
        print(*(f"  {line}" for line in end), sep="\n", file=sys.stderr)
        raise SetupError(f"building the ROS interfaces failed; all of its output is in {log}")

"""`colcon build` with only what package.xml names, in the versions of Ubuntu 24.04.

ROS comes from PyPI here. The tests are the steps in the life of one workspace, and run in order.
"""

import json
import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

from support.ros import Client

import pytest
from diagnostic_msgs.msg import DiagnosticArray

from robokin_ros.srv import SolveIK
from support.arms import arm, arm_urdf
from support.installing import clean_environment, copy_source, installs_anew, make_venv, run
from support.processes import ROOT, Process

pytestmark = installs_anew

VERSIONS = Path(__file__).with_name("ubuntu-24.04.txt")
COLCON = (
    "colcon-bash",
    "colcon-cmake",
    "colcon-library-path",
    "colcon-output",
    "colcon-recursive-crawl",
    "colcon-ros",
)
OFFLINE = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": "", "PIP_CONFIG_FILE": os.devnull}
# What ament_cmake does from 2.8.7 on: ament_package() installs the generator's empty file.
LATE_INSTALL = """
file(WRITE ${CMAKE_BINARY_DIR}/late/__init__.py "")
file(WRITE ${CMAKE_BINARY_DIR}/late.cmake [[
  install(FILES ${CMAKE_BINARY_DIR}/late/__init__.py DESTINATION ${PYTHON_INSTALL_DIR}/robokin_ros)
]])
find_package(ament_cmake REQUIRED)
set(late_DIR ${CMAKE_BINARY_DIR})
ament_register_extension(ament_package late late.cmake)
"""
# Any kernel that the build missed would be compiled here, into the user's cache.
USE_EVERY_KERNEL = "python -m robokin_ros.precompile; robokin workspace planar_2r --point '1, 1'"


def rosdep_libraries():
    """Return the pip names of the Python libraries that rosdep installs on Jazzy."""
    keys = [e.text for e in ElementTree.parse(ROOT / "package.xml").getroot() if not e.attrib]
    names = [key.removeprefix("python3-") for key in keys if key.startswith("python3-")]
    return [{"yaml": "pyyaml"}.get(name, name) for name in names]


class Workspace:
    def __init__(self, folder):
        self.folder, self.home = folder, folder / "home"
        self.source = copy_source(folder / "src" / "robokin_ros")
        ros = ("--requirement", ROOT / "ros-wheels.txt", "xacro", "cmake", "empy", *COLCON)
        needs = ("--constraint", VERSIONS, *ros, *rosdep_libraries())
        self.ros = make_venv("python3.12", folder.parent / "ros", *needs).parent
        self.home.mkdir()
        (folder / "late.cmake").write_text(LATE_INSTALL)

    def environment(self, **settings):
        return clean_environment(
            AMENT_PREFIX_PATH=self.ros,
            CMAKE_PREFIX_PATH=self.ros,
            LD_LIBRARY_PATH=self.ros / "lib",
            PATH=f"{self.ros / 'bin'}{os.pathsep}{os.environ['PATH']}",
            XDG_CACHE_HOME=self.home,
            NUMBA_CACHE_DIR="",
            **settings,
        )

    def build(self, *options, cmake=(), **settings):
        """Return the warnings of the build."""
        late = f"-DCMAKE_PROJECT_robokin_ros_INCLUDE={self.folder / 'late.cmake'}"
        command = ("colcon", "build", *options, "--cmake-args", late, *cmake)
        run(*command, env=self.environment(**settings), cwd=self.folder)
        return (self.folder / "log/latest_build/robokin_ros/stderr.log").read_text()

    def start(self, script, install="install", before=()):
        shell = ("bash", "-ec", f"source {install}/local_setup.bash; {script}")
        return Process(*before, *shell, env=self.environment(), cwd=self.folder)

    def shell(self, script, **keywords):
        with self.start(script, **keywords) as process:
            assert process.wait() == 0, process.output
        return process.output

    def solvers(self, **keywords):
        report = self.shell("robokin check planar_2r --json", **keywords)
        return json.loads(report.splitlines()[-1])["solvers"]

    def kernels(self):
        return {path: path.stat().st_mtime_ns for path in self.folder.glob("install/**/*.nbc")}

    def assert_ready_compiled(self, **keywords):
        assert self.solvers(**keywords) == "compiled"
        assert "Compiling" not in self.shell(USE_EVERY_KERNEL, **keywords)
        assert not list(self.home.iterdir())

    def ask_the_node(self):
        """Return how many solutions the installed node finds, its diagnostics and its log."""
        with Client() as client:
            reports, ur5 = client.listen(DiagnosticArray, "/diagnostics"), arm("ur5")
            client.describe(arm_urdf("ur5"))
            node = "exec install/robokin_ros/lib/robokin_ros/kinematics"
            client.processes.append(self.start(f"{node} --ros-args -r __ns:={client.namespace}"))
            target = ur5.coordinates([0.3, -1.2, 1.5, -0.8, 1.1, 0.4])
            count = len(client.call(SolveIK, "solve_ik", target=target).solutions)
            values = client.until(lambda: reports)[-1].status[0].values
        return count, {each.key: each.value for each in values}, client.processes[0].output


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("colcon")
    yield Workspace(folder / "workspace")
    shutil.rmtree(folder)  # Two gigabytes, which pytest would keep.


def test_without_a_network_it_builds_and_everything_says_that_it_is_uncompiled(workspace):
    warnings = workspace.build(**OFFLINE)
    count, diagnostics, log = workspace.ask_the_node()
    assert count == 8 and "could not install ruckig" in warnings
    for words in (warnings, workspace.shell("robokin check ppr"), diagnostics["solvers"], log):
        assert "uncompiled" in words and "network connection" in words


def test_with_the_option_off_it_says_how_to_turn_it_on(workspace):
    for words in (workspace.build(cmake=["-DROBOKIN_VENDOR=OFF"]), workspace.solvers()):
        assert "uncompiled" in words and "-DROBOKIN_VENDOR=ON" in words


def test_a_build_compiles_every_kernel(workspace):
    assert "WARNING" not in workspace.build(cmake=["-DROBOKIN_VENDOR=ON"])
    workspace.assert_ready_compiled()
    count, diagnostics, log = workspace.ask_the_node()
    assert (count, diagnostics["solvers"]) == (8, "compiled")
    assert "ompil" not in log


def test_numba_is_the_packages_own_and_uses_the_systems_numpy(workspace):
    script = """python -c 'import importlib.util, sys
assert importlib.util.find_spec("numba") is None
import coverage, robokin_ros.chain
print(sys.modules["numpy"].__version__, sys.modules["coverage"].__version__)
print([entry for entry in sys.path if "_vendor" in entry])'"""
    assert workspace.shell(script) == "1.26.4 7.4.4\n[]\n"
    assert not list(workspace.folder.glob("install/**/site-packages/numpy*"))


@pytest.mark.parametrize("uncompiled", [0, 1])
def test_ruckig_is_the_packages_own(workspace, uncompiled):
    workspace.shell("! python -c 'import ruckig'")
    moving = "--joints 1 --start-velocities 0.5 --acceleration-limits 1 --profile jerk_limited"
    assert "jerk_limited" in workspace.shell(f"ROBOKIN_NO_JIT={uncompiled} robokin plan {moving}")


def test_the_install_space_may_be_read_only_and_elsewhere(workspace):
    """The mount is the test's own, and ends with its mount namespace."""
    if not shutil.which("unshare") or Process("unshare", "--mount", "true").wait():
        pytest.skip("needs the right to make a mount namespace")
    (workspace.folder / "mounted").mkdir()
    script = 'mount --bind -o ro install mounted; mount -t tmpfs none install; exec "$@"'
    before = ("unshare", "--mount", "sh", "-ec", script, "sh")
    workspace.assert_ready_compiled(install="mounted", before=before)


def test_a_rebuild_needs_no_network_and_compiles_only_what_changed(workspace):
    before = workspace.kernels()
    with (workspace.source / "robokin_ros/trajectory/splines/kernels.py").open("a") as file:
        file.write("# Changed.\n")
    assert "WARNING" not in workspace.build(**OFFLINE)
    after = workspace.kernels()
    changed = {path.parent.name.partition("-")[0] for path, _ in before.items() ^ after.items()}
    importers = (
        *("cartesian.continuation", "fast_path"),
        *("splines.composition", "splines.interpolation", "splines.phases"),
        *("timing.double_s", "timing.point_to_point", "timing.polynomial", "timing.toppra"),
    )
    expected = {f"trajectory.{name}" for name in ("splines.kernels", *importers)}
    assert (changed, len(after)) == (expected, len(before))
    workspace.assert_ready_compiled()


def test_the_tests_run_with_these_versions(workspace):
    sample = "test/ik/test_ik_examples.py test/model/test_reader_fuzzing.py"
    assert " passed" in workspace.shell(f"cd {workspace.source}; python -m pytest -q {sample}")
    assert not list(workspace.home.glob("robokin_ros/kernels"))
    shutil.rmtree(workspace.home), workspace.home.mkdir()


def test_a_merged_install_of_links_is_compiled_too(workspace):
    # ament cannot turn its own copy of the package into a link.
    for folder in ("install", "build/robokin_ros/ament_cmake_python"):
        shutil.rmtree(workspace.folder / folder)
    files = set(workspace.source.rglob("*"))
    assert "WARNING" not in workspace.build("--symlink-install", "--merge-install")
    (module,) = workspace.folder.glob("install/lib/*/site-packages/robokin_ros/__init__.py")
    assert module.resolve() == workspace.source / "robokin_ros" / "__init__.py"
    assert module.read_bytes() == (ROOT / "robokin_ros" / "__init__.py").read_bytes()
    workspace.assert_ready_compiled()
    assert set(workspace.source.rglob("*")) == files

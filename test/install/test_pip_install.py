"""What pip installs is complete, and works away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from urllib.parse import quote

from support.ros import Client

import pytest
from tf2_msgs.msg import TFMessage

from support.processes import ROOT, Process

SLOW = 1800  # s
LEFT_OUT = (".*", "__pycache__", "*.egg-info", "build", "dist", "install", "log")


def run(*command, **keywords):
    process = Process(*command, **keywords)
    assert process.wait(SLOW) == 0, process.output
    return process.output


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    pytest.importorskip("pip")
    folder = tmp_path_factory.mktemp("wheel")
    shutil.copytree(ROOT, folder / "source", ignore=shutil.ignore_patterns(*LEFT_OUT))
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, folder / "source")
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_that_the_package_reads(wheel):
    def files(folder):
        found = (path for path in (ROOT / folder).rglob("*") if path.is_file())
        return {str(path.relative_to(ROOT)) for path in found if "__pycache__" not in path.parts}

    shared = set().union(*map(files, ["action", "config", "msg", "srv", "urdf"]))
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == files("robokin_ros") | {f"robokin_ros/share/{name}" for name in shared}


@pytest.mark.skipif(
    not os.environ.get("ROBOKIN_TEST_INSTALL"),
    reason="installs everything anew, which takes minutes; set ROBOKIN_TEST_INSTALL=1",
)
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_fresh_install_serves_a_separate_script(source, tmp_path, request):
    if source == "wheel":
        address = request.getfixturevalue("wheel").as_uri()
    else:
        address = f"git+file://localhost{quote(str(ROOT))}"  # Older pips insist on a host.
    # The wheels of this environment set these, and they must not reach the new one.
    inherited = ("_ROS_WHEELS_BOOTSTRAP_COMPLETE", "LD_LIBRARY_PATH", "PYTHONPATH")
    env = {name: value for name, value in os.environ.items() if name not in inherited}
    outside = {"env": env, "cwd": tmp_path}
    programs = tmp_path / "a venv" / "bin"
    subprocess.run([sys.executable, "-m", "venv", programs.parent], check=True)
    run(programs / "python", "-m", "pip", "install", f"robokin_ros[ros] @ {address}", **outside)
    shutil.copy(ROOT / "examples" / "client.py", tmp_path)

    with (
        Client() as client,
        Process(programs / "robokin", "up", "planar_prr", "port:=0", **outside) as up,
    ):
        up.wait_for("Ready:", SLOW)
        tour = run(programs / "python", "client.py", "0.3", "0.7", "1.0471976", **outside)
        assert "Moving to -0.3728, 0.5633, 0.4839" in tour
        assert "Moving to 0.4728, 2.5783, -1.5311" in tour
        assert tour.count("encoders:") == 2
        transforms = client.listen(TFMessage, "/tf")
        client.until(lambda: transforms)
        assert up.stop() == 0 and "Traceback" not in up.output
    shutil.rmtree(programs.parent)  # A gigabyte, which pytest would keep.

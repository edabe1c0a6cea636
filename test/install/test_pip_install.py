"""What pip installs is complete, and works away from the checkout."""

import shutil
import sys
import zipfile
from urllib.parse import quote

from support.ros import Client

import pytest
from tf2_msgs.msg import TFMessage

from support.installing import SLOW, clean_environment, copy_source, installs_anew, make_venv, run
from support.processes import ROOT, Process


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    pytest.importorskip("pip")
    folder = tmp_path_factory.mktemp("wheel")
    source = copy_source(folder / "source")
    log = run(sys.executable, "-m", "pip", "wheel", "--verbose", "--no-deps", "-w", folder, source)
    (folder / "build.log").write_text(log)
    return next(folder.glob("*.whl"))


def test_setuptools_warns_of_nothing(wheel):
    log = (wheel.parent / "build.log").read_text()
    assert "running bdist_wheel" in log and "Warning" not in log, log


def test_the_wheel_holds_every_file_that_the_package_reads(wheel):
    def files(folder):
        found = (path for path in (ROOT / folder).rglob("*") if path.is_file())
        return {str(path.relative_to(ROOT)) for path in found if "__pycache__" not in path.parts}

    shared = set().union(*map(files, ["action", "config", "msg", "srv", "urdf"]))
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == files("robokin_ros") | {f"robokin_ros/share/{name}" for name in shared}


@installs_anew
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_fresh_install_serves_a_separate_script(source, tmp_path, request):
    if source == "wheel":
        address = request.getfixturevalue("wheel").as_uri()
    else:
        address = f"git+file://localhost{quote(str(ROOT))}"  # Older pips insist on a host.
    outside = {"env": clean_environment(), "cwd": tmp_path}
    programs = make_venv(sys.executable, tmp_path / "a venv", f"robokin_ros[ros] @ {address}")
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

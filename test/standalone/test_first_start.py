"""The interface build and the kernel cache survive races and interruptions."""

import json
import os
import shutil
import signal
import sys
from pathlib import Path

import support.ros  # noqa: F401

import pytest

from robokin_ros.errors import SetupError
from robokin_ros.standalone import environment
from robokin_ros.standalone.interface_build import check_toolchain
from support.processes import Process, wait_until

needs_wheels = pytest.mark.skipif(
    not Path(sys.prefix, "share", "rosidl_default_generators").is_dir(),
    reason="needs the interface generators from PyPI",
)

BUILD = """
import sys
from pathlib import Path
from robokin_ros.standalone.interfaces import build_once
folder = Path(sys.argv[1])
packages = {"tiny_msgs": [folder / "msg" / "Tiny.msg"]}
sys.path.insert(0, str(build_once(packages, folder / "home", lambda step: print(step, flush=True))))
from rclpy.serialization import deserialize_message, serialize_message
from tiny_msgs.msg import Tiny
print("received", deserialize_message(serialize_message(Tiny(value=7)), Tiny).value)
"""
FK = "import robokin_ros as rk; print('x =', rk.load('planar_prr').chain().fk([0.5, 0, 0])[0, 3])"
JAZZY_HASHES = {
    "tf2_msgs/msg/TFMessage": "e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087",
    "control_msgs/action/FollowJointTrajectory": (
        "738ebcb7a2d7cfa42f9f1001cc99ce3a4383d1cfe508015d9be8485e4b1c66f6"
    ),
    "control_msgs/msg/JointJog": "ba249455a20f70168a1acb7bf43b776b72ff1f7eb5fc4cfea443f749e963c6e7",
    "control_msgs/msg/JointTrajectoryControllerState": (
        "51d8dd89cc624cbe9daaeeb4d80d6de9b86168ffdc3be41fefc0953e3c26e480"
    ),
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "msg").mkdir()
    (tmp_path / "msg" / "Tiny.msg").write_text("int32 value\n")
    return tmp_path


def build(folder):
    return Process(sys.executable, "-c", BUILD, folder)


def outputs(*processes):
    for process in processes:
        assert process.wait() == 0, process.output
    return "".join(process.output for process in processes)


@needs_wheels
@pytest.mark.parametrize(("name", "expected"), JAZZY_HASHES.items())
def test_our_stand_ins_have_jazzys_type_hashes(name, expected):
    package = Path(__import__(name.partition("/")[0]).__file__).parent
    if package.parent.name != "python":
        pytest.skip("the real package is installed")
    hashes = json.loads((package.parents[1] / "share" / f"{name}.json").read_text())["type_hashes"]
    assert {"type_name": name, "hash_string": f"RIHS01_{expected}"} in hashes


@needs_wheels
def test_after_a_killed_build_two_starts_at_once_build_once(folder):
    with build(folder) as killed:
        wait_until(lambda: list(folder.glob("home/unfinished-*/*/build.ninja")))
        killed.kill()
    assert not (folder / "home" / "current").exists()

    both = outputs(build(folder), build(folder))
    assert (both.count("Building"), both.count("received 7")) == (1, 2)
    assert not list(folder.glob("home/unfinished-*"))

    (folder / "msg" / "Tiny.msg").write_text("# Only a comment is new.\nint32  value\n")
    assert outputs(build(folder)) == "received 7\n"

    (folder / "msg" / "Tiny.msg").write_text("int32 value\nno_such_type broken\n")
    failed = build(folder)
    assert failed.wait() != 0 and "build.log" in failed.output
    assert "no_such_type" in failed.output
    assert (folder / "home" / "current" / "python" / "tiny_msgs").is_dir()


@needs_wheels
def test_an_interrupted_build_stops_its_compilers(folder):
    with build(folder) as process:
        wait_until(lambda: any("ninja -C" in line for line in process.members().values()))
        os.kill(process.pid, signal.SIGINT)
        process.wait()
        assert process.members() == {}
    assert sorted(path.name for path in (folder / "home").iterdir()) == ["build.log", "lock"]


@needs_wheels
def test_a_missing_compiler_gets_the_command_that_installs_one(monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    with pytest.raises(SetupError, match=r"needs a C\+\+ compiler.*apt install build-essential"):
        check_toolchain()


@pytest.mark.parametrize(
    ("machine", "advice"), [("x86_64", r"pip install '\.\[ros\]'"), ("aarch64", "colcon")]
)
def test_without_ros_the_advice_fits_the_platform(monkeypatch, machine, advice):
    monkeypatch.setattr(environment, "find_spec", lambda name: None)
    monkeypatch.setattr(environment.platform, "machine", lambda: machine)
    with pytest.raises(SetupError, match=advice):
        environment.prepare_ros()


def test_the_kernel_cache_survives_a_kill_and_a_race(tmp_path):
    pytest.importorskip("numba")
    settings = {"XDG_CACHE_HOME": str(tmp_path), "ROBOKIN_NO_JIT": "0", "NUMBA_CACHE_DIR": ""}

    def start():
        return Process(sys.executable, "-c", FK, env=os.environ | settings)

    with start() as killed:
        wait_until(lambda: list(tmp_path.rglob("*.nbc")))
        killed.kill()
    assert outputs(start(), start()) == "x = 1.5\n" * 2
    cached = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert outputs(start()) == "x = 1.5\n"
    assert cached and cached == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}


def test_a_read_only_install_and_home_still_run(tmp_path):
    """The mounts are the test's own, and end with its mount namespace."""
    if not shutil.which("unshare") or Process("unshare", "--mount", "true").wait():
        pytest.skip("needs the right to make a mount namespace")
    freeze = 'for folder in "$1" "$PWD" "$HOME"; do mount --bind -o ro "$folder" "$folder"; done'
    up = 'cd "$PWD"; exec "$2" -m robokin_ros up polar_rp nodes:=encoder_emulator'
    env = os.environ | {"HOME": str(tmp_path), "XDG_CACHE_HOME": ""}
    script = ("sh", "-ec", f"{freeze}; {up}", "sh", sys.prefix, sys.executable)
    with Process("unshare", "--mount", *script, env=env) as process:
        process.wait_for("Ready:")
        assert process.stop() == 0


def test_an_interrupted_step_waits_for_what_its_tool_has_started(tmp_path):
    """CMake leaves its helpers running, and they would write into the folder that is deleted."""
    script = (
        "import sys, pathlib; from robokin_ros.standalone.interface_build import _run; "
        "_run('sh', ['-c', 'sleep 2 & wait'], pathlib.Path(sys.argv[1]))"
    )
    with Process(sys.executable, "-c", script, tmp_path / "log") as process:
        wait_until(lambda: "sleep 2" in process.members().values())
        os.kill(process.pid, signal.SIGINT)
        process.wait()
        assert process.members() == {}

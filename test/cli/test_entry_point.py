import os
import re
import subprocess
import sys

import pytest

from robokin_ros.cli.main import VERBS
from support.command import refusal, robokin
from support.processes import ROOT


def program(*words, **environment):
    return subprocess.Popen(
        [sys.executable, *words],
        cwd=ROOT,
        env={**os.environ, **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


@pytest.mark.parametrize("line", ["", "--help", "-h", "help"])
def test_the_overview_lists_every_verb(line):
    outcome = robokin(line)
    assert outcome.status == 0
    assert re.findall(r"^  (\w+)  +\w", outcome.out, re.MULTILINE) == list(VERBS)


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_has_help(verb):
    outcome = robokin(f"{verb} --help")
    assert outcome.status == 0
    assert outcome.out.split()[:3] == ["Usage:", "robokin", verb]
    assert robokin(f"help {verb}") == outcome
    assert not re.search(r"<str>|<list|\{ROBOT|\bNone\b|\w\.\.\.$", outcome.out, re.MULTILINE)


def test_the_version_is_the_project_s():
    version = re.search(r'^version = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.M)[1]
    assert robokin("--version").out == f"robokin {version}\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("jacobain scara", "did you mean jacobian?"),
        ("ik", "ROBOT"),
        ("ik scara", "--target"),
        ("ik scara --targt 1", "--target"),
        ("ik planar_2r --target 1 2", "quote it"),
        ("ik planar_2r --target 1 -2", "quote it"),
        ("ik planar_2r --target 1 -pi", "quote it"),
        ("fk scarra", "did you mean 'scara'?"),
        ("fk missing.urdf", "missing.urdf: no such file"),
        ("fk scara --config missing.yaml", "missing.yaml"),
        ("fk scara length:=1", "unknown argument 'length'; valid: a1, a2, d1, d4"),
        ("fk scara a1:=1 a1:=2", "a1 is given twice"),
        ("fk scara a1:=long", "a1"),
        ("fk scara --tip hand", "unknown tip link 'hand'"),
        ("fk scara --group left", "unknown group 'left'"),
        ("fk scara --task 'x w'", "unknown task 'x w'"),
        ("fk scara --lock 0.3", "must name its joint"),
        ("fk scara --lock elbow=0.3", "elbow"),
        ("fk scara --limits joint1=1", "lower and an upper limit"),
        ("fk scara --limits joint1=1:0", "joint1"),
        ("fk scara --joints '1 2'", "needs 4 values (joint1, joint2, joint3, joint4) but has 2"),
        ("fk scara --joints 'nan 0 0 0'", "--joints"),
        ("fk scara --joints '1/0 0 0 0'", "not a finite number"),
        ("fk scara --joints elbow=1", "unknown joint 'elbow'"),
        ("fk two_arm --joints '0 0 0' --textbook '0 0 0 0 0'", "not both"),
        ("ik scara --target ''", "needs 4 values (x, y, z, yaw) but has 0"),
        ("ik elbow_6r --target '0.5 0 0.5 0 0 0 0'", "quaternion (0, 0, 0, 0)"),
        ("ik planar_2r --target '2 1' --position-tolerance -1", "position_tolerance"),
        ("ik planar_2r --target '2 1' --samples 99999999999", "samples"),
        ("ik planar_2r --target '2 1' --samples 3 --nearest", "not both"),
        ("ik planar_2r --target '2 1' --plot arm.docx", "arm.docx"),
        ("jacobian scara --force '1 2'", "--force needs 4 values (vx, vy, vz, wz)"),
        ("explain scara --latex --json", "not both"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(line, words):
    assert words in refusal(line)


def test_names_cannot_send_escape_codes_to_the_terminal(tmp_path):
    (tmp_path / "arm.urdf").write_text(
        '<robot name="a\u009b2J"><link name="b"/><link name="c\u009b2J"/>'
        '<joint name="j\u009b2J" type="continuous"><parent link="b"/><child link="c\u009b2J"/>'
        "</joint></robot>",
        encoding="utf-8",
    )
    for line in ("check", "fk", "fk --tip x", "jacobian", "explain", "ik --task x --target 0"):
        outcome = robokin(f"{line} {tmp_path / 'arm.urdf'}")
        assert "2J" in outcome.out + outcome.err
        assert "\u009b" not in outcome.out + outcome.err


def test_the_program_exits_with_the_status_and_copes_with_an_ascii_terminal():
    words = ["-m", "robokin_ros", "explain", "planar_2r", "--target", "9 9"]
    process = program(*words, PYTHONIOENCODING="ascii")
    out, err = process.communicate(timeout=600)
    assert process.returncode == 1
    assert "Traceback" not in err
    assert "det J" in out


def test_a_closed_pipe_is_no_error():
    with program("-m", "robokin_ros", "robots", PYTHONUNBUFFERED="") as process:
        process.stdout.close()
        assert process.stderr.read() == ""


def test_sizing_a_motor_does_not_wait_for_numba():
    script = (
        "import sys; from robokin_ros.cli.main import main; "
        "sys.exit(main('drive motor --link-inertia 1 --ratio 5'.split()) or 'numba' in sys.modules)"
    )
    process = program("-c", script)
    assert "motor inertia" in process.communicate(timeout=120)[0] and process.returncode == 0


def test_help_waits_for_no_heavy_import():
    script = (
        "import sys; from robokin_ros.cli.main import main; main(['explain', '--help']); "
        "sys.exit(any(name in sys.modules for name in ('numba', 'sympy', 'matplotlib', 'rclpy')))"
    )
    process = program("-c", script)
    process.communicate(timeout=120)
    assert process.returncode == 0

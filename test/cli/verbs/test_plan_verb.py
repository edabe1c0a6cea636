"""`robokin plan`."""

import csv
import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

from robokin_ros import load
from support.arms import serial_urdf, slide
from support.command import refusal, robokin

MOVE = 'plan planar_2r --start "0 0" --joints "1 1" --duration 2'


def test_json_holds_the_samples():
    answer = robokin(f"{MOVE} --profile cubic --samples 5 --json").json
    assert answer["times"] == [0, 0.5, 1, 1.5, 2]
    assert answer["positions"][1] == [0.15625, 0.15625]
    assert answer["peak_velocities"] == pytest.approx([0.75, 0.75])


def test_csv_ends_at_the_goal_whatever_the_step():
    header, *rows = csv.reader(io.StringIO(robokin(f"{MOVE} --step 0.75 --degrees --csv").out))
    assert header[:4] == ["t [s]", "joint1 [deg]", "joint2 [deg]", "joint1 velocity [deg/s]"]
    table = np.array(rows, float)
    assert_allclose(table[:, 0], [0, 0.75, 1.5, 2])
    assert_allclose(table[-1, 1:5], [np.degrees(1), np.degrees(1), 0, 0])


def test_a_name_in_csv_is_no_formula(tmp_path):
    path = tmp_path / "arm.urdf"
    path.write_text(serial_urdf([slide()]).replace('"j0"', '"=1+2,3"'))
    header = next(csv.reader(io.StringIO(robokin(f"plan {path} --joints 0.5 --csv").out)))
    assert header[1] == "'=1+2,3 [m]"


def test_waypoints_times_and_boundary_rates():
    rates = '--start-velocities "0.1 0" --end-accelerations "0 0.2"'
    line = (
        f'plan planar_2r --joints "0 1" --joints "1 0.5" --times "2 4" {rates} --samples 3 --json'
    )
    answer = robokin(line).json
    assert_allclose(answer["positions"][1:], [[0, 1], [1, 0.5]], atol=1e-12)
    assert_allclose(
        [answer["velocities"][0], answer["accelerations"][2]], [[0.1, 0], [0, 0.2]], atol=1e-12
    )


def test_an_impossible_motion_exits_with_1():
    outcome = robokin('plan planar_2r --joints "1 1" --duration 0.01 --json')
    assert (outcome.status, outcome.json["status"]) == (1, "out_of_limits")
    assert outcome.json["shortest_duration"] > 0.01
    assert robokin('plan planar_2r --target "9 9" --csv')[:2] == (1, "")


def test_the_tips_rates_follow_the_released_columns_and_are_those_of_its_position():
    header, *rows = csv.reader(io.StringIO(robokin(f"{MOVE} --samples 2001 --csv").out))
    assert header[7:10] == ["x [m]", "y [m]", "vx [m/s]"]
    column = dict(zip(header, np.array(rows, float).T, strict=True))
    for position, velocity in (("y [m]", "vy [m/s]"), ("vy [m/s]", "ay [m/s²]")):
        differences = np.gradient(column[position], column["t [s]"], edge_order=2)
        assert_allclose(differences, column[velocity], atol=1e-4)
    assert_allclose(column["|v| [m/s]"], np.hypot(column["vx [m/s]"], column["vy [m/s]"]))
    assert "of the tip" not in robokin(MOVE).out
    assert "wz [deg/s]" in robokin(f"{MOVE} --tip-rates --degrees").out


def test_limits_replace_those_of_the_robot():
    line = 'plan planar_2r --start "0 0" --joints "1 1" --profile trapezoid --json'
    answer = robokin(f'{line} --velocity-limits "0.5, 1" --acceleration-limits 2').json
    assert answer["duration"] == pytest.approx(1 / 0.5 + 0.5 / 2)


@pytest.mark.parametrize(
    ("words", "headings"),
    [
        ('--joints "1 2"', ["q1 [m]", "q2 [m]"]),
        ('--joints "1 2" --start "30deg 0"', ["q1 [rad]", "q2 [m]"]),
        ('--joints "1 2" --velocity-limits 90rpm', ["q1 [rad]", "q2 [rad]"]),
        ('--joints "1 2mm" --degrees', ["q1 [deg]", "q2 [m]"]),
        ('--target "1 2" --degrees', ["q1 [m]", "q2 [m]"]),
    ],
)
def test_plain_numbers_are_angles_or_lengths_by_their_units(words, headings):
    assert robokin(f"plan {words} --duration 2 --csv").out.split(",")[1:3] == headings


def test_bare_numbers_that_look_like_degrees_get_a_note():
    assert "write 90deg" in robokin("plan --joints 90 --duration 1 --degrees").err


def test_a_refused_program_gives_its_segment(tmp_path):
    (file := tmp_path / "job.yaml").write_text("segments:\n- joints: home\n- target: [9, 9]")
    answer = robokin(f"plan planar_2r --program {file} --json").json
    assert (answer["status"], answer["segment"]) == ("unreachable", 2)
    assert answer["message"].startswith(f"{file}:3: segment 2: ")


def test_a_plot_is_written(tmp_path):
    assert robokin(f"{MOVE} --plot {tmp_path / 'plan.svg'}").status == 0
    assert "<svg" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("plan planar_2r", "either --joints or --target"),
        (f'{MOVE} --target "1 1"', "either --joints or --target"),
        (f'{MOVE} --start-target "1 1"', "either --start or --start-target"),
        (f'{MOVE} --times "1 2"', "--times needs 1 values"),
        (f"{MOVE} --step 0", "must be positive"),
        (f"{MOVE} --step 1e-300", "the limit is"),
        (f"{MOVE} --samples 1000000000", "the limit is"),
        (f"{MOVE} --branch 9", "--branch is 9"),
        (f"{MOVE} --csv --json", "either --csv or --json"),
        (f"{MOVE} --program job.yaml", "either --program or --joints"),
        (f'{MOVE} --via "1 1" --via "1 2"', "--via is given 2 times"),
        (f"{MOVE} --tool-speed 3deg/s", "must be a linear velocity"),
        (f'{MOVE} --jerk-limits "1 2 3"', "each of the 2 joints"),
        (f"{MOVE} --velocity-limits 0", "must be above 0"),
        ("plan", "name a robot, or give plain numbers"),
        ("plan --joints 1 --tip tool0", "--tip describes a robot"),
        ("plan --joints 1deg --duration 1 --tip-rates", "needs a robot"),
        ("plan --start 1deg --joints 1mm --duration 1", "must be an angle"),
        ("move --program missing.yaml", "cannot be read"),
        ("move L:=1 --joints 0", "already described"),
    ],
)
def test_bad_input(line, words):
    assert words in refusal(line)


HEAVY = "plan planar_2r --start 0,0 --joints 1,1 --acceleration-limits 200 --profile optimal"


def test_the_efforts_are_in_every_output():
    answer = robokin(f"{MOVE} --samples 5 --json").json
    states = (answer[key] for key in ("positions", "velocities", "accelerations"))
    efforts = load("planar_2r").chain().inverse_dynamics(*states)
    assert_allclose(answer["efforts"], efforts)
    assert (answer["effort_limits"], answer["overloaded_joints"]) == ([300, 100], [])
    header, *rows = csv.reader(io.StringIO(robokin(f"{MOVE} --samples 5 --degrees --csv").out))
    assert header[-2:] == ["joint1 effort [N m]", "joint2 effort [N m]"]
    assert_allclose(np.array(rows, float)[:, -2:], efforts)
    *_, peaks, _ = robokin(MOVE).out.splitlines()
    assert_allclose(np.array(peaks.split()[1:], float), answer["peak_efforts"], atol=1e-6)


def test_an_exceeded_effort_limit_is_said_and_can_be_kept():
    outcome = robokin(f"{HEAVY} --json")
    assert outcome.status == 0 and "joint1" in outcome.json["overloaded_joints"]
    assert "but its effort limit is 300 N m" in outcome.err and "--limit-efforts" in outcome.err
    outcome = robokin(f"{HEAVY} --limit-efforts --json")
    assert outcome.json["overloaded_joints"] == [] and "effort limit" not in outcome.err


def test_a_robot_without_inertias_is_planned_without_efforts(tmp_path):
    (file := tmp_path / "slide.urdf").write_text(serial_urdf([slide()]))
    line = f"plan {file} --joints 0.5"
    assert "The efforts are unknown" in robokin(f"{line} --plot {tmp_path / 'plot.png'}").out
    answer = robokin(f"{line} --json").json
    assert answer["efforts"] is None and "<inertial>" in answer["why_no_efforts"]
    assert "effort" not in robokin(f"{line} --csv").out
    assert "<inertial>" in refusal(f"{line} --limit-efforts")
    assert "effort" not in robokin("plan --joints 1 --duration 1").out

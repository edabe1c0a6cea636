"""The course's exercises on trajectories, each in one command, against answers worked by hand."""

from math import pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.command import robokin


def planned(line):
    outcome = robokin(f"plan {line} --json")
    assert outcome.status == 0, outcome
    return outcome.json


def coefficients(answer):
    """Return those of the first joint, by phase."""
    return np.array([phase["coefficients"][0] for phase in answer["phases"]])


def test_turning_the_tool_about_a_point():
    ends = '--start-target "1, 0, 45deg" --target "1, 0, -45deg"'
    answer = planned(f"planar_prr {ends} --path line --profile cubic --duration 1")
    u = np.array(answer["times"])
    assert_allclose(
        np.array(answer["coordinates"])[:, 2], pi / 4 - pi / 2 * (3 * u**2 - 2 * u**3), atol=1e-9
    )
    assert_allclose(coefficients(answer), [[0, 0, 3 * pi / 2, -pi, 0, 0]], atol=1e-9)


def test_the_rates_at_the_middle_knot_of_a_cubic_spline():
    points = '--start "pi/4 0 pi/2" --joints "pi/2 pi/6 -pi/4" --joints "3pi/4 pi/4 0"'
    answer = planned(f'{points} --times "2.5 3.5" --profile cubic --step 2.5')
    assert_allclose(answer["velocities"][1], [0.976138, 0.370259, 0.437579], atol=1e-6)


def test_a_4_3_4_spline():
    answer = planned(
        '--start 0 --joints 10 --joints 80 --joints 90 --times "1 4 6" --profile 4-3-4'
    )
    expected = [
        [0, 0, 0, 18.581560, -8.581560, 0],
        [10, 21.418440, 4.255319, -1.205674, 0, 0],
        [80, 14.397163, -6.595745, 0.797872, 0.075355, 0],
    ]
    assert_allclose(coefficients(answer), expected, atol=1e-6)


def test_a_cubic_spline_in_degrees():
    line = 'plan --start 30deg --joints 90deg --joints 45deg --times "1 2" --profile cubic'
    header, *rows = robokin(f"{line} --coefficients --degrees --csv").out.splitlines()
    assert header == "phase,start [s],duration [s],of,1,τ,τ²,τ³"
    values = np.array([row.split(",")[4:] for row in rows], float)
    assert_allclose(values, [[30, 0, 168.75, -108.75], [90, 11.25, -157.5, 101.25]], atol=1e-9)


def test_synchronised_trapezoids():
    limits = '--velocity-limits "2 0.5" --acceleration-limits "2 5"'
    assert planned(f'--joints "3 1" {limits} --profile trapezoid')["duration"] == pytest.approx(2.5)


def test_a_quarter_circle_within_a_bound_on_the_tips_acceleration():
    arc = '--start "0.4 0" --centre "0 0" --angle 90deg'
    answer = planned(f"{arc} --profile cubic --tool-acceleration 2")
    assert answer["duration"] == pytest.approx(1.372937, abs=1e-6)


@pytest.mark.parametrize(("profile", "duration"), [("cubic", 6.139960), ("trapezoid", 5.013257)])
def test_the_shortest_time_within_limits(profile, duration):
    limits = "--velocity-limits 2rad/s --acceleration-limits 0.5rad/s^2"
    answer = planned(f'--joints "pi pi/3" {limits} --profile {profile}')
    assert answer["duration"] == pytest.approx(duration, abs=1e-6)


def test_a_line_with_a_given_cruising_speed():
    line = '--start "0 0.5 0" --target "1 -0.5 0" --path line'
    answer = planned(f"{line} --profile trapezoid --duration 2 --tool-speed 1 --step 0.5")
    durations = [phase["duration"] for phase in answer["phases"]]
    assert_allclose(durations, [0.585786, 0.828427, 0.585786], atol=1e-6)
    assert np.linalg.norm(answer["tool_accelerations"][1]) == pytest.approx(1.707107, abs=1e-6)
    assert_allclose(answer["positions"][1], [0.150888, 0.349112, 0], atol=1e-6)


def test_a_2r_arm_halfway_round_a_circle():
    arm = 'planar_2r l1=1 l2=1 --limits "joint1=-pi:pi, joint2=0:pi" --acceleration-limits 20'
    circle = '--start-target "1.3 0.5" --centre "1 0.5" --angle 360deg'
    answer = planned(f"{arm} {circle} --profile cubic --duration 2 --samples 3")
    assert_allclose(answer["positions"][1], [-0.505925, 2.252350], atol=1e-6)
    assert_allclose(answer["tool_velocities"][1][:2], [0, -1.413717], atol=1e-6)
    assert_allclose(answer["tool_accelerations"][1][:2], [6.661983, 0], atol=1e-6)
    assert_allclose(answer["velocities"][1], [-1.7924, 0.9102], atol=1e-4)
    assert_allclose(answer["accelerations"][1], [-3.1030, -7.9064], atol=1e-4)

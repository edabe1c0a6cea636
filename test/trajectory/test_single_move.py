"""The fast path of one joint move against the general route, and against ruckig."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.trajectory import Waypoint, plain_axes, plan
from robokin_ros.trajectory.fast_path import single_move
from support.arms import arm, random_configurations

PROFILES = ["cubic", "quintic", "trapezoid", "jerk_limited"]
GENERAL = {"time_limit": 1.0}  # Any option that the fast path does not know.


def random_move(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(1, 11))
    velocity, acceleration, jerk = 10 ** random.uniform(-1, 2, (3, count))
    axes = plain_axes(
        count, velocity_limits=velocity, acceleration_limits=acceleration, jerk_limits=jerk
    )
    start, change = random.normal(size=(2, count))
    change[1:] *= random.random(count - 1) < 0.8
    return axes, start, start + change * 10 ** random.uniform(-2, 1), (velocity, acceleration, jerk)


def outcome(*arguments, **keywords):
    try:
        return plan(*arguments, **keywords).duration
    except rk.RobokinError as error:
        return repr(error)


@pytest.mark.parametrize("options", [{}, {"speed": 0.3}, {"duration": 500}])
@pytest.mark.parametrize("profile", PROFILES)
def test_it_plans_what_the_general_route_does(profile, options):
    for seed in range(40):
        axes, start, end, _ = random_move(seed)
        timing = options.get("duration", 0.0), options.get("speed", 1.0)
        fast = single_move(axes, end, start, profile, *timing)
        general = plan(axes, end, start=start, profile=profile, **options, **GENERAL)
        for name in ("duration", "shortest_duration", "waypoint_times", "peak_velocities"):
            assert_allclose(getattr(fast, name), getattr(general, name), rtol=1e-9)
        times = np.linspace(0.0013, 0.9987, 31) * fast.duration
        assert_allclose(fast.sample(times), general.sample(times), rtol=1e-7, atol=1e-9)
        assert len(fast.phases) == len(general.phases)


def test_a_jerk_limited_move_is_as_short_as_ruckigs():
    ruckig = pytest.importorskip("ruckig")
    for seed in range(200):
        axes, start, end, limits = random_move(seed)
        request, result = ruckig.InputParameter(len(end)), ruckig.Trajectory(len(end))
        request.current_position, request.target_position = start.tolist(), end.tolist()
        request.max_velocity, request.max_acceleration, request.max_jerk = np.array(limits).tolist()
        ruckig.Ruckig(len(end)).calculate(request, result)
        ours = plan(axes, end, start=start, profile="jerk_limited")
        assert ours.duration == pytest.approx(result.duration, rel=1e-9)


@pytest.mark.uncompiled
def test_every_way_to_write_the_goal_takes_the_fast_path():
    chain, goal = arm("ur5"), [1, 0, -1, 0, 2, 0]
    plain = goal, tuple(goal), np.array(goal), np.array(goal, np.float32), Waypoint(goal)
    expected = plan(chain, goal, **GENERAL).duration
    for given in (*plain, *([each] for each in plain), np.array([goal])):
        assert single_move(chain, given, None, "quintic", 0, 1).duration == pytest.approx(expected)


def test_the_trajectory_does_not_share_the_callers_arrays():
    start, end = random_configurations(arm("ur5"), 2)
    trajectory, expected = plan(arm("ur5"), end, start=start), np.array([start, end])
    start[:] = end[:] = 0
    assert trajectory.sample([0, trajectory.duration]).positions.tolist() == expected.tolist()


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(
    ("goal", "options"),
    [
        ([0.0] * 6, {}),
        ([1e-12] * 6, {}),
        ([0, 0, 4, 0, 0, 0], {}),
        ([1.0] * 5, {}),
        ([1, 1, 1, 1, 1, np.nan], {}),
        ([1, 1, 1, 1, 1, "1"], {}),
        ([1, 1, 1, 1, 1, 1j], {}),
        ([1, 1, 1, 1, 1, None], {}),
        (np.array(1.0), {}),
        ([], {}),
        (["ready"], {}),
        (Waypoint([1.0] * 6, time=9.0), {}),
        (Waypoint([1.0] * 6, wait=1.0), {}),
        (Waypoint([1.0] * 6, velocities=[0.1] * 6), {}),
        ([1.0] * 6, {"duration": 0.1}),
        ([1.0] * 6, {"duration": -1}),
        ([1.0] * 6, {"speed": 1e-6}),
        ([1.0] * 6, {"speed": "fast"}),
        ([1.0] * 6, {"start": [0, 0, 4, 0, 0, 0]}),
        ([1.0] * 6, {"start": [0.0] * 7}),
    ],
)
def test_whatever_is_unusual_has_the_outcome_of_the_general_route(profile, goal, options):
    expected = outcome(arm("ur5"), goal, profile=profile, **options, **GENERAL)
    assert outcome(arm("ur5"), goal, profile=profile, **options) == expected


@pytest.mark.parametrize("profile", PROFILES)
def test_axes_without_limits_still_need_a_duration(profile):
    assert "nothing limits these axes" in outcome(plain_axes(2), [1.0, 2.0], profile=profile)


def test_a_table_of_waypoints_is_read_as_its_rows_are():
    chain = arm("ur5")
    rows = random_configurations(chain, 20) / 4
    expected = plan(chain, [Waypoint(row) for row in rows]).waypoint_times
    for table in (rows, rows.tolist(), list(rows), np.asfortranarray(rows)):
        assert_allclose(plan(chain, table).waypoint_times, expected, rtol=1e-12)
    rows[6, 2] = np.inf
    assert "waypoint 7: joints[2] is inf" in outcome(chain, rows)

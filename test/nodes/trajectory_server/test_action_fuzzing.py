"""Whatever a client sends, it gets an answer, and the next good goal is served."""

import support.ros  # noqa: F401

import numpy as np
import pytest
from builtin_interfaces.msg import Duration, Time
from control_msgs.msg import JointTolerance
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from robokin_ros.action import Move, MoveSequence
from robokin_ros.msg import Segment, Status, Waypoint
from robokin_ros.nodes.common.conversions import floats
from robokin_ros.trajectory.profiles import PROFILES
from support.moving import Bench, trajectory, waypoint

NAMES = ["joint1", "joint2", "joint3"]
fuzz = settings(
    max_examples=150, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)


def mostly(usual, odd):
    """Goals that are wrong in one place only get past the first check."""
    return st.integers(0, 15).flatmap(lambda draw: odd if draw == 7 else usual)


def names(*usual):
    return mostly(st.sampled_from(usual), st.sampled_from(["joint1", "link2", "nope", "é\n", "/x"]))


extremes = st.sampled_from([np.nan, np.inf, -np.inf, 1e308, -1e9, 5e-324, 1e-6, 86_400.0])
numbers = mostly(st.floats(-1, 1), extremes)
amounts = mostly(st.just(0.0), st.one_of(st.floats(-1, 3), extremes))
vectors = mostly(st.lists(numbers, min_size=3, max_size=3), st.lists(numbers, max_size=7)).map(
    floats
)
rarely_vectors = mostly(st.just([]), vectors)
poses = st.builds(
    PoseStamped,
    header=st.builds(Header, frame_id=st.sampled_from(["base_link", "link2"])),
    pose=st.builds(
        Pose,
        position=st.builds(Point, x=numbers, y=numbers),
        orientation=st.builds(Quaternion, z=numbers, w=amounts),
    ),
)
extras = {"velocities": rarely_vectors, "accelerations": rarely_vectors, "time": amounts}
waypoints = st.one_of(
    st.builds(Waypoint, joints=vectors, target=rarely_vectors, **extras),
    st.builds(Waypoint, target=vectors, **extras),
    st.builds(Waypoint, pose=poses, **extras),
)
shared = {
    "base": names(""),
    "tip": names(""),
    "task": names("", "", "x y", "pose"),
    "group": names(""),
    "profile": names("", *PROFILES),
    "duration": amounts,
    "speed": amounts,
    "plan_only": st.booleans(),
    "start": rarely_vectors,
    "locked_joints": mostly(st.just([]), st.lists(names(*NAMES), max_size=3)),
    "locked_values": mostly(st.just([]), rarely_vectors),
}
moves = st.builds(
    Move.Goal,
    waypoints=st.lists(waypoints, min_size=1, max_size=2),
    path=names("", "line"),
    **shared,
)
bounds = {"tool_speed": amounts, "tool_acceleration": amounts}
each = {"label": names(""), "blend": amounts, "wait": amounts, "speed": amounts, **bounds, **extras}
arcs = {"arc_frame": mostly(st.just(""), st.just("link2")), "axis": rarely_vectors, **each}
segments = st.one_of(
    st.builds(Segment, joints=vectors, path=names("", "line", "spline"), **each),
    st.builds(Segment, pose_name=names("home", "ready"), target=rarely_vectors, **each),
    st.builds(Segment, target=vectors, via=vectors, **arcs),
    st.builds(Segment, centre=vectors, angle=numbers, **arcs),
    st.builds(Segment, pose=poses, via=rarely_vectors, **each),
)
sequences = st.builds(
    MoveSequence.Goal,
    segments=mostly(st.lists(segments, min_size=1, max_size=2), st.just([])),
    smoothing=amounts,
    position_tolerance=amounts,
    orientation_tolerance=amounts,
    **bounds,
    **shared,
)
seconds = mostly(st.integers(0, 2), st.sampled_from([-1, 2**31 - 1, -(2**31)]))
durations = st.builds(Duration, sec=seconds, nanosec=st.sampled_from([0, 1, 2**32 - 1]))
points = st.builds(
    JointTrajectoryPoint,
    positions=vectors,
    velocities=rarely_vectors,
    accelerations=rarely_vectors,
    time_from_start=durations,
)
trajectories = st.builds(
    JointTrajectory,
    header=st.builds(Header, stamp=mostly(st.builds(Time), st.builds(Time, sec=seconds))),
    joint_names=mostly(st.permutations(NAMES), st.lists(names(*NAMES), max_size=4)),
    points=st.lists(points, max_size=3),
)
tolerances = st.lists(st.builds(JointTolerance, name=names(*NAMES), position=numbers), max_size=2)


@pytest.fixture(scope="module")
def bench():
    with Bench("planar_prr") as bench:
        yield bench


def assert_still_serves(bench):
    assert bench.result(bench.follow(trajectory(NAMES, (0, [0, 0, 0])))).result.error_code == 0
    assert np.isfinite(
        [command.position for command in bench.commands if len(command.name) == 3]
    ).all()
    assert (
        bench.move(waypoint([0.1, 0, 0]), plan_only=True, start=floats([0, 0, 0])).status.code == 1
    )
    assert "Traceback" not in bench.server.output
    assert "Warning" not in bench.server.output


@pytest.mark.parametrize(
    ("action", "name", "goals"), [(Move, "move", moves), (MoveSequence, "move_sequence", sequences)]
)
def test_any_goal_gets_a_status(bench, action, name, goals):
    codes = set()

    @fuzz
    @given(goals)
    def send(goal):
        feedback = []
        handle = bench.send_goal(action, name, goal, feedback)
        ending = handle.get_result_async()
        bench.until(lambda: ending.done() or feedback)
        handle.cancel_goal_async()
        status = bench.wait(ending).result.status
        assert status.code not in (0, Status.FAILED), status.message
        assert status.message
        codes.add(status.code)

    send()
    assert codes >= {Status.CANCELED, Status.INVALID}
    assert_still_serves(bench)


def test_any_trajectory_is_rejected_or_gets_a_result(bench):
    handles = []

    @fuzz
    @given(trajectories, tolerances, tolerances, durations)
    def send(message, path, goal, allowance):
        fields = {"path_tolerance": path, "goal_tolerance": goal, "goal_time_tolerance": allowance}
        handle = bench.follow(message, **fields)
        handles.append(handle.accepted and handle.get_result_async())

    send()
    assert_still_serves(bench)
    assert any(handles)
    assert not all(handles)
    assert all(bench.wait(ending).result.error_string for ending in handles if ending)

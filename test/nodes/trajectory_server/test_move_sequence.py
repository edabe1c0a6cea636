"""The `move_sequence` action and `robokin move --program`, with the encoder emulator as the arm."""

import json

import support.ros  # noqa: F401

import numpy as np
import pytest
from numpy.testing import assert_allclose

from robokin_ros.action import MoveSequence
from robokin_ros.geometry.transforms import invert
from robokin_ros.msg import Segment, Status
from robokin_ros.nodes.common.conversions import floats, to_pose
from robokin_ros.trajectory import Waypoint, plan
from support.moving import Bench, arrays_of, waypoint

START = [0.0, 0.3, 0.6]
NEAR, FAR = [0.1, 0.4, 0.7], [0.2, 0.5, 0.8]


@pytest.fixture(scope="module")
def running():
    with Bench("planar_prr") as bench:
        yield bench


@pytest.fixture
def bench(running):
    running.go_to(START)
    return running


def send(bench, *segments, **fields):
    return bench.send_goal(MoveSequence, "move_sequence", segments=list(segments), **fields)


def run(bench, *segments, **fields):
    return bench.result(send(bench, *segments, **fields)).result


def run_move(bench, *words):
    namespace = f"namespace:={bench.namespace}"
    process = bench.run("-m", "robokin_ros", "move", *words, namespace, "--timeout", "20")
    return process.wait(), process.output


def test_the_feedback_counts_the_segments_and_a_wait_belongs_to_its_own(bench):
    feedback = []
    segments = Segment(joints=NEAR, wait=1.0), Segment(pose_name="home", speed=0.5)
    result = run(bench, *segments, feedback=feedback)
    assert (result.status.code, result.segment) == (Status.OK, 0)
    assert_allclose(result.trajectory.points[-1].positions, bench.robot.home, atol=1e-9)
    numbers = [each.segment for each in feedback]
    assert numbers == sorted(numbers) and set(numbers) == {1, 2}
    assert {each.segment for each in feedback if np.allclose(each.desired, NEAR, 0, 1e-12)} == {1}
    bench.assert_smooth()


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"target": [0.0, 9.0, 0.0], "path": "line"}, Status.UNREACHABLE, "leaves the workspace"),
        ({"joints": FAR, "pose_name": "home"}, Status.INVALID, "exactly one of"),
        ({"pose_name": "hom"}, Status.INVALID, "did you mean 'home'?"),
        ({"joints": FAR, "blend": -1.0}, Status.INVALID, "blend is -1 m"),
    ],
)
def test_a_bad_last_segment_is_named_and_nothing_moves(bench, fields, code, words):
    result = run(bench, Segment(joints=NEAR), Segment(label="drop", **fields))
    assert (result.status.code, result.segment) == (code, 2)
    assert result.status.message.startswith("segment 2 (drop): ") and words in result.status.message
    bench.sync("trajectory_server")
    assert not bench.commands


def test_a_move_preempts_a_program_which_says_where_it_was(bench):
    feedback = []
    slow = Segment(label="slow", joints=FAR, time=600.0)
    handle = send(bench, Segment(joints=NEAR, time=1.5), slow, feedback=feedback, profile="quintic")
    bench.until(lambda: feedback and feedback[-1].segment == 2)
    assert bench.move(waypoint(START)).status.code == Status.OK
    result = bench.result(handle).result
    assert (result.status.code, result.segment) == (Status.PREEMPTED, 2)
    assert result.status.message.startswith("segment 2 (slow): ")
    bench.assert_smooth()


def test_a_jerk_limited_move_takes_over_with_the_commanded_acceleration(bench):
    pytest.importorskip("ruckig")
    bench.under_way(waypoint([0.9, 2, 2]), duration=60.0, progress=0.01)
    result = bench.move(waypoint(START), profile="jerk_limited")
    assert result.status.code == Status.OK
    _, positions, velocities, accelerations = (each[0] for each in arrays_of(result.trajectory)[:4])
    # Of the quintic that was under way, at the fraction u of its time.
    step, u = np.subtract([0.9, 2, 2], START), np.linspace(0, 0.5, 100_001)
    u = np.interp(positions[0] / step[0], 10 * u**3 - 15 * u**4 + 6 * u**5, u)
    assert_allclose(velocities, step * 30 * u**2 * (1 - u) ** 2 / 60, rtol=1e-3)
    assert_allclose(accelerations, step * 60 * u * (1 - u) * (1 - 2 * u) / 60**2, rtol=1e-3)


def test_an_arc_may_be_given_in_another_frame(bench):
    chain = bench.robot.chain()
    start, link = chain.fk(START), bench.robot.chain(tip="link2", task="pose").fk(START[:2])
    centre = start[:3, 3] - [0.05, 0, 0]
    in_link = (invert(link) @ [*centre, 1])[:3]
    turned = Segment(centre=floats(in_link), angle=np.pi / 2, arc_frame="link2")
    end = start.copy()
    end[:3, 3] = centre + np.array([-0.05, 0, 0])
    through = Segment(via=floats((invert(link) @ [*centre + np.array([0, 0.05, 0]), 1])[:3]))
    through.pose.header.frame_id, through.pose.pose = "link2", to_pose(invert(link) @ end)
    for segment, offset in ((turned, [0, 0.05, 0]), (through, [-0.05, 0, 0])):
        result = run(bench, segment, plan_only=True, start=START)
        assert result.status.code == Status.OK, result.status.message
        points = chain.fk(arrays_of(result.trajectory)[1])[:, :3, 3] - centre
        assert_allclose(np.linalg.norm(points, axis=1), 0.05, atol=2e-3)  # The frame is measured.
        assert_allclose(points[-1], offset, atol=2e-3)
        assert points[:, 1].min() > -2e-3


def test_the_command_names_the_line_of_a_refused_segment(bench, tmp_path):
    file = tmp_path / "job.yaml"
    file.write_text("segments:\n- joints: home\n\n- label: far\n  target: [0, 9, 0]\n")
    status, output = run_move(bench, "--program", file)
    assert status == 1
    assert f"unreachable: {file}:4: segment 2 (far): " in output


def test_the_command_makes_the_motion_that_plan_prints(bench):
    points = [word for joints in (NEAR, FAR) for word in ("--joints", str(joints))]
    status, output = run_move(bench, *points, "--tool-speed", "0.5", "--json")
    assert status == 0, output
    expected = plan(bench.robot.chain(), [Waypoint(NEAR), FAR], start=START, tool_speed=0.5)
    assert json.loads(output)["duration"] == pytest.approx(expected.duration)

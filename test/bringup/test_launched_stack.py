"""The launch file that users run, with upstream robot_state_publisher: every interface, once."""

import math
from pathlib import Path

from support.ros import Client

import numpy as np
import pytest

pytest.importorskip("launch_pytest", reason="needs launch_pytest from a ROS 2 installation")

import launch_pytest
from action_msgs.msg import GoalStatus
from ament_index_python.packages import get_package_share_directory
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTrajectoryControllerState
from diagnostic_msgs.msg import DiagnosticArray
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription, RegisterEventHandler
from launch.event_handlers import OnProcessExit
from launch.launch_description_sources import PythonLaunchDescriptionSource
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint
from visualization_msgs.msg import MarkerArray

from robokin_ros.action import Move
from robokin_ros.msg import EncoderCounts, Status, Waypoint
from robokin_ros.nodes.common.conversions import to_duration
from robokin_ros.srv import GetJacobian, SolveFK, SolveIK
from support.installed import require_packages
from support.transforms import latest_reading_with_tf, pose_in_root, pose_matrix

require_packages("robokin_ros", "robot_state_publisher")

NODES = {"kinematics", "trajectory_server", "encoder_emulator", "visualizer"}
TARGET = [0.3, 0.7, math.pi / 3]
SOLUTIONS = [
    [-0.3727502603773, 0.5632945047948, 0.4839030464018],
    [0.4727502603773, 2.578298148795, -1.5311005975984],
]


@pytest.fixture(scope="module")
def exit_codes():
    return {}


@launch_pytest.fixture(scope="module")
def stack(exit_codes):
    def note_exit(event, _):
        exit_codes[Path(event.cmd[0]).name] = event.returncode

    path = Path(get_package_share_directory("robokin_ros"), "launch", "bringup.launch.py")
    bringup = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(path)),
        launch_arguments={"robot": "planar_prr", "L": "0.5", "sigterm_timeout": "120"}.items(),
    )
    with pytest.MonkeyPatch.context() as patch:  # Without a screen, all but RViz starts.
        patch.delenv("DISPLAY", raising=False)
        patch.delenv("WAYLAND_DISPLAY", raising=False)
        yield LaunchDescription([RegisterEventHandler(OnProcessExit(on_exit=note_exit)), bringup])


@pytest.fixture(scope="module")
def client():
    with Client(namespace="") as client:
        yield client


def reach(client, joints):
    """Wait until the encoders read these joint values, and return the reading."""
    states = client.listen(JointState, "joint_states")
    client.until(lambda: states and np.allclose(states[-1].position, joints, atol=1e-3), "arrival")
    return states[-1]


@pytest.mark.launch(fixture=stack)
def test_solve_ik_gives_both_textbook_solutions(client):
    reply = client.call(SolveIK, "solve_ik", target=TARGET)
    assert reply.status.code == Status.OK and reply.complete
    found = sorted(list(solution.joints) for solution in reply.solutions)
    np.testing.assert_allclose(found, SOLUTIONS, atol=1e-9)


@pytest.mark.launch(fixture=stack)
def test_solve_fk_returns_to_the_target(client):
    reply = client.call(SolveFK, "solve_fk", joints=SOLUTIONS[0])
    np.testing.assert_allclose(reply.coordinates, TARGET, atol=1e-9)


@pytest.mark.launch(fixture=stack)
def test_get_jacobian_has_the_textbook_determinant(client):
    reply = client.call(GetJacobian, "get_jacobian", joints=[0.1, 0.4, 0.9])
    determinant = np.linalg.det(np.reshape(reply.jacobian, (reply.rows, -1)))
    assert (reply.rank, determinant) == (3, pytest.approx(0.5 * math.cos(0.4)))


@pytest.mark.launch(fixture=stack)
def test_a_move_ends_in_quantised_readings(client):
    counts, feedback = client.listen(EncoderCounts, "encoders"), []
    goal = Move.Goal(waypoints=[Waypoint(joints=SOLUTIONS[0])], profile="quintic", duration=1.5)
    ended = client.result(client.send_goal(Move, "move", goal, feedback))
    assert ended.status == GoalStatus.STATUS_SUCCEEDED, ended.result.status.message
    assert feedback
    reading = reach(client, SOLUTIONS[0])
    steps = np.array(reading.position) / client.until(lambda: counts)[-1].step
    np.testing.assert_allclose(steps, steps.round(), atol=1e-6)


@pytest.mark.launch(fixture=stack)
def test_the_controller_interface_moves_the_arm(client):
    states = client.listen(JointTrajectoryControllerState, "trajectory_server/controller_state")
    names, end = list(client.until(lambda: states)[-1].joint_names), [-0.2, 0.7, 0.3]
    point = JointTrajectoryPoint(positions=end, time_from_start=to_duration(1.0))
    handle = client.send_goal(
        FollowJointTrajectory,
        "trajectory_server/follow_joint_trajectory",
        trajectory=JointTrajectory(joint_names=names, points=[point]),
    )
    assert client.result(handle).status == GoalStatus.STATUS_SUCCEEDED
    reach(client, end)


@pytest.mark.launch(fixture=stack)
def test_tf_agrees_with_fk_during_a_move(client):
    states, moving = client.listen(JointState, "joint_states"), client.listen(TFMessage, "tf")
    fixed = client.listen(TFMessage, "tf_static", latched=True)
    client.until(lambda: latest_reading_with_tf(states, moving, fixed), "TF")
    handle = client.send_goal(Move, "move", waypoints=[Waypoint(joints=[0.3, 1.0, -0.5])])
    ended = handle.get_result_async()
    while True:
        state, transforms = latest_reading_with_tf(states, moving, fixed)
        fk = pose_matrix(client.call(SolveFK, "solve_fk", joints=state.position).pose.pose)
        np.testing.assert_allclose(pose_in_root(transforms, "tool0"), fk, atol=1e-9)
        if ended.done():
            break
    assert ended.result().status == GoalStatus.STATUS_SUCCEEDED


@pytest.mark.launch(fixture=stack)
def test_the_scene_is_published(client):
    scenes = client.listen(MarkerArray, "markers")
    assert client.until(lambda: any(scene.markers for scene in scenes), "markers")


@pytest.mark.launch(fixture=stack)
def test_every_node_reports_on_diagnostics(client):
    reports = client.listen(DiagnosticArray, "/diagnostics")

    def healthy():
        return {s.name.lstrip("/") for r in reports for s in r.status if s.level == s.OK}

    assert client.until(lambda: healthy() >= NODES, "a good report from each node")


@pytest.mark.launch(fixture=stack, shutdown=True)
def test_every_process_exits_cleanly(exit_codes):
    assert exit_codes == dict.fromkeys({*NODES, "robot_state_publisher"}, 0)

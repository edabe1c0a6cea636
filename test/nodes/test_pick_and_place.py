"""A UR5 on the emulator runs the example program and is then jogged. The tests run in order."""

import json

from support.ros import Stack

import numpy as np
import pytest
from geometry_msgs.msg import TwistStamped
from numpy.testing import assert_allclose
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from support.arms import arm_urdf
from support.markers import MarkerView
from support.motions import controller_spline
from support.moving import arrays_of
from support.processes import ROOT

pinocchio = pytest.importorskip("pinocchio")

MODEL = pinocchio.buildModelFromXML(arm_urdf("ur5"))  # Not made from the example's DH table.
PICK, ABOVE_PICK = np.array([0.45, -0.25, 0.1]), np.array([0.45, -0.25, 0.25])
PLACE, ABOVE_PLACE = np.array([0.45, 0.25, 0.1]), np.array([0.45, 0.25, 0.25])
RADIUS = (0.25**2 + 0.15**2) / (2 * 0.15)  # Of the circle through both and (0.6, 0).
CENTRE, BLEND = np.array([0.6 - RADIUS, 0, 0.25]), 0.05


def tip_poses(rows):
    data, poses = MODEL.createData(), []
    for q in rows:
        pinocchio.framesForwardKinematics(MODEL, data, np.array(q))
        poses.append(data.oMf[MODEL.getFrameId("l7")].homogeneous.copy())
    return np.array(poses)


def measured_tip(cell):
    return tip_poses([cell.readings[-1].position])[0, :3, 3]


def distances(points, point):
    return np.linalg.norm(points - point, axis=1)


@pytest.fixture(scope="module")
def cell():
    settings = {"view": "true", "port": 0, "trajectory_server.joint_states_timeout": 60.0}
    with Stack(str(ROOT / "examples/ur5.yaml"), **settings) as cell:
        cell.view, cell.readings = MarkerView(cell), cell.listen(JointState, "joint_states")
        plans = cell.listen(JointTrajectory, "trajectory_server/planned_trajectory", latched=True)
        words = "--program", ROOT / "examples/pick_and_place.yaml", f"namespace:={cell.namespace}"
        command = cell.run("-m", "robokin_ros", "move", *words, "--timeout", 120, "--json")
        cell.until(lambda: not command.running, "the program")
        assert command.wait() == 0, command.output
        assert json.loads(command.output)["status"] == "ok"
        (cell.plan,) = cell.until(lambda: plans)
        yield cell
        assert "Traceback" not in cell.process.output


def test_the_plan_has_its_lines_arc_blends_and_waits(cell):
    knots, *states = arrays_of(cell.plan)
    times, step = np.linspace(0, knots[-1], 4000, retstep=True)
    poses = tip_poses(controller_spline(knots, *states)(times))
    points = poses[:, :3, 3]
    speeds = np.linalg.norm(np.gradient(points, step, axis=0), axis=1)
    picked, placed = (times[distances(points, end) < 1e-7] for end in (PICK, PLACE))
    assert_allclose([np.ptp(picked), np.ptp(placed)], 0.5, atol=0.03)

    carrying = (times > picked[-1] + 0.05) & (times < placed[0] - 0.05)
    assert speeds[carrying].min() > 0.02
    assert speeds[carrying].max() == pytest.approx(0.4, rel=2e-3)
    assert_allclose(poses[carrying, :3, 2] - [0, 0, -1], 0, atol=1e-3)
    from_corner = np.minimum(distances(points, ABOVE_PICK), distances(points, ABOVE_PLACE))
    assert 0.005 < from_corner[carrying].min() < BLEND
    unblended = carrying & (from_corner > BLEND)
    on_arc, on_lines = (unblended & side for side in (points[:, 2] > 0.24, points[:, 2] <= 0.24))
    assert_allclose(distances(points[on_arc], CENTRE), RADIUS, atol=1e-4)
    assert_allclose(points[on_arc, 2], 0.25, atol=1e-4)
    assert_allclose(np.abs(points[on_lines, :2]) - PLACE[:2], 0, atol=1e-4)
    assert min(on_arc.sum(), on_lines.sum()) > 200


def test_the_encoders_show_the_tip_at_both_places(cell):
    cell.until(lambda: np.allclose(measured_tip(cell), ABOVE_PLACE, atol=2e-3))
    points = tip_poses([each.position for each in cell.readings])[:, :3, 3]
    assert max(distances(points, PICK).min(), distances(points, PLACE).min()) < 2e-3


def test_the_markers_show_the_planned_path(cell):
    (marker,) = cell.until(lambda: cell.view.layer("planned_path"))
    drawn = np.array([[point.x, point.y, point.z] for point in marker.points])
    for point in (PICK, PLACE, [0.6, 0, 0.25]):
        assert distances(drawn, point).min() < 0.01


def test_twists_then_jog_the_tip_straight_up(cell):
    commands, twist = cell.listen(JointState, "joint_commands"), TwistStamped()
    twist.twist.linear.z = 0.1
    cell.sync("trajectory_server")
    publisher = cell.publisher(TwistStamped, "trajectory_server/delta_twist_cmds")
    timer = cell.node.create_timer(0.02, lambda: publisher.publish(twist))
    cell.until(lambda: measured_tip(cell)[2] > ABOVE_PLACE[2] + 0.05, "the tip to rise")
    timer.cancel()
    cell.until(lambda: not any(commands[-1].velocity), "the arm to stop")
    poses = tip_poses([each.position for each in commands])
    assert_allclose(poses[:, :2, 3] - ABOVE_PLACE[:2], 0, atol=1e-3)
    assert_allclose(poses[:, :3, :3] - poses[0, :3, :3], 0, atol=1e-3)

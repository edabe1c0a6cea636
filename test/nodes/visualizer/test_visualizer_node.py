"""The visualizer as RViz meets it, over real DDS."""

import math

from support.ros import Client, Stack

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint
from visualization_msgs.msg import InteractiveMarkerControl as Control
from visualization_msgs.msg import InteractiveMarkerUpdate
from visualization_msgs.srv import GetInteractiveMarkers

import robokin_ros as rk
from robokin_ros.geometry.transforms import rigid
from robokin_ros.nodes.common.conversions import from_pose, to_duration
from support.arms import arm_urdf, serial_urdf, tool, turn
from support.markers import MarkerView

URDF = serial_urdf([turn(degrees=170), turn((0.4, 0, 0), degrees=170), tool((0.3, 0, 0))])
CONFIG = "version: 1\ntask: x y\nhome: {j0: -0.3, j1: 0.9}\n"
ARM = rk.Robot.from_urdf(URDF, CONFIG).chain()
BENT = np.array([0.4, 1.1])


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    urdf, config = (tmp_path_factory.mktemp("arm") / name for name in ("arm.urdf", "arm.yaml"))
    urdf.write_text(URDF)
    config.write_text(CONFIG)
    with Stack(urdf, "visualizer.browser:=false", view="true", config=config) as stack:
        yield stack
        assert "Traceback" not in stack.process.output


@pytest.fixture(scope="module")
def view(stack):
    view = MarkerView(stack)
    stack.until(lambda: view.layer("target"))
    return view


@pytest.fixture(scope="module")
def readings(stack):
    return stack.listen(JointState, "joint_states")


def test_the_target_offers_only_the_tasks_directions(view):
    marker = view.target()
    directions = {}
    for control in marker.controls:
        pose = type(marker.pose)(orientation=control.orientation)
        directions.setdefault(control.interaction_mode, []).append(from_pose(pose)[:3, 0])
    assert directions.keys() == {Control.MOVE_AXIS, Control.MOVE_PLANE}
    assert_allclose(directions[Control.MOVE_AXIS], [[1, 0, 0], [0, 1, 0]], atol=1e-12)
    assert_allclose(directions[Control.MOVE_PLANE], [[0, 0, 1]], atol=1e-12)


def test_dragging_moves_the_ghosts_and_keeps_the_target_in_its_plane(stack, view):
    updates = stack.listen(InteractiveMarkerUpdate, "target/update")
    stack.until(lambda: stack.node.count_publishers(f"{stack.namespace}/target/update"))
    x, y, z = ARM.fk(BENT)[:3, 3]
    view.drag([x, y, 3.0])
    for layer in ("chosen_solution", "solutions"):
        assert np.linalg.norm(view.places(layer) - [x, y, z], axis=1).min() < 0.1
    stack.until(lambda: updates and updates[-1].poses)
    assert_allclose(from_pose(updates[-1].poses[0].pose)[:3, 3], [x, y, z], atol=1e-9)
    assert updates[-1].seq_num == view.sequence_number()


def test_the_reason_comes_and_goes(view):
    view.drag([5.0, 0.0, 0.0])
    assert view.text("reason") == ARM.ik([5.0, 0.0]).message
    assert view.layer("closest")
    assert not view.layer("chosen_solution")
    view.drag(ARM.fk(BENT)[:3, 3])
    assert not view.layer("reason") + view.layer("closest")


def test_the_reason_has_a_light_plate_behind_it(view):
    view.drag([5.0, 0.0, 0.0])
    text, plate = view.layer("reason")
    assert (text.type, plate.type) == (text.TEXT_VIEW_FACING, plate.POINTS)
    assert plate.pose.position == text.pose.position
    assert_allclose(from_pose(plate.pose)[:3, 1], [0, 0, 1], atol=1e-12)
    lines = text.text.splitlines()
    assert plate.scale.y > len(lines) * text.scale.z
    assert plate.scale.x > 0.4 * max(map(len, lines)) * text.scale.z  # As measured in RViz.
    assert min(plate.color.r, plate.color.g, plate.color.b) > 0.9
    assert 0.8 < plate.color.a < 0.99  # An opaque one would fight the text for its depth.


def test_the_menu_moves_the_arm_to_either_solution(stack, view, readings):
    tip = ARM.fk(BENT)[:3, 3]
    view.drag(tip)
    nearest, other = ARM.ik(tip[:2], seed=ARM.home).q
    view.select("Move here")
    stack.until(lambda: readings and np.allclose(readings[-1].position, nearest, atol=1e-3))
    stack.until(lambda: view.layer("planned_path"))
    view.select("Next solution")
    view.select("Move here")
    stack.until(lambda: np.allclose(readings[-1].position, other, atol=1e-3))


def test_the_trace_follows_the_tip_and_starts_anew_with_each_plan():
    """The arm waits at each position until it is drawn. A busy node may miss all of a real move."""
    with Client() as client:
        client.start("visualizer", config=CONFIG)
        client.describe(URDF)
        view, states = MarkerView(client), client.publisher(JointState, "joint_states")
        plans = client.publisher(JointTrajectory, "trajectory_server/planned_trajectory", True)
        names, visited = list(ARM.joint_names), [BENT, -BENT]

        def is_drawn_at(joints):
            states.publish(JointState(name=names, position=joints.tolist()))
            distances = np.linalg.norm(view.places("ellipsoid") - ARM.fk(joints)[:3, 3], axis=1)
            return (distances < 1e-9).any()

        client.until(lambda: view.layer("robot"))  # At home, until there is a reading.
        client.until(lambda: is_drawn_at(2 * ARM.home))
        assert not view.layer("trace")
        client.until(lambda: is_drawn_at(-ARM.home) and view.layer("trace"))
        point = JointTrajectoryPoint(positions=BENT.tolist(), time_from_start=to_duration(1.0))
        plans.publish(JointTrajectory(joint_names=names, points=[point]))
        client.until(lambda: not view.layer("trace"))
        for joints in visited:
            client.until(lambda joints=joints: is_drawn_at(joints))
        (trace,) = client.until(lambda: view.layer("trace"))
    points = [[each.x, each.y, each.z] for each in trace.points]
    assert_allclose(points, ARM.fk(visited)[:, :3, 3], atol=1e-9)


def test_a_refused_move_is_explained_in_the_scene(stack, view, readings):
    stack.until(lambda: readings)
    across_the_base = ARM.fk(readings[-1].position)[:3, 3] * [-1, -1, 1]
    view.drag(across_the_base)
    view.select("Move here in a straight line")
    assert "line" in stack.until(lambda: view.text("reason"))


def test_a_late_subscriber_gets_the_whole_scene(stack, view):
    stack.until(lambda: view.layer("workspace"))
    late = MarkerView(stack)
    stack.until(lambda: late.layer("workspace") and late.layer("robot") and late.layer("ellipsoid"))
    for marker in late.markers.values():
        assert marker.header.frame_id == "l0"
        assert marker.scale.x > 0


def test_the_ellipsoid_is_a_wireframe_that_does_not_take_the_targets_clicks(stack, view):
    (marker,) = stack.until(lambda: view.layer("ellipsoid"))
    assert marker.type == marker.LINE_LIST
    points = np.array([[point.x, point.y, point.z] for point in marker.points])
    radii = np.abs(points).max(axis=0)
    assert_allclose(np.linalg.norm(points / radii, axis=1), 1.0)
    assert radii.min() < 0.1 * radii.max()  # The arm is planar.


def test_bad_messages_are_ignored(stack, view):
    for position in ([math.nan, 0.0, 0.0], [1e300, 0.0, 0.0]):
        view.send_pose(rigid(position=position))
    view.send_pose(np.eye(4), frame="no_such_frame")
    view.send(event_type=2, menu_entry_id=99)
    plans = stack.publisher(JointTrajectory, "trajectory_server/planned_trajectory", latched=True)
    point = JointTrajectoryPoint(positions=[math.nan, 1.0])
    plans.publish(JointTrajectory(joint_names=["j0"], points=[point]))
    stack.until(lambda: "cannot draw the planned trajectory" in stack.process.output)
    view.drag(ARM.fk(-BENT)[:3, 3])
    assert view.layer("chosen_solution")


def test_alone_it_follows_a_changed_description_and_copes_without_a_default_tip():
    with Client() as client:
        process = client.start("visualizer")
        client.describe(arm_urdf("ur5"))
        view = MarkerView(client)
        client.until(lambda: {m.header.frame_id for m in view.layer("robot")} == {"l0"})
        view.select("Move here")
        assert "trajectory_server" in client.until(lambda: view.text("reason"))

        client.describe(rk.load("two_arm").urdf)
        client.until(lambda: {m.header.frame_id for m in view.markers.values()} == {"base_link"})
        process.wait_for("showing the chain to")
        assert client.call(GetInteractiveMarkers, "target/get_interactive_markers").markers
        assert process.stop() == 0


def test_the_group_can_be_changed_while_it_runs():
    robot = rk.load("two_arm")
    with Client() as client:
        client.start("visualizer", config=robot.config.text)
        client.describe(robot.urdf)
        view = MarkerView(client)
        client.until(lambda: view.layer("robot"))
        (refused,) = client.set_parameters("visualizer", group="tail")
        assert not refused.successful
        assert "left" in refused.reason
        assert client.set_parameters("visualizer", group="left")[0].successful
        left = robot.chain(group="left")
        assert_allclose(from_pose(view.target().pose)[:3, 3], left.fk(left.home)[:3, 3], atol=1e-9)

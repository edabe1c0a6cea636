"""Jogging over DDS: the topics, their frames, bad messages, goals, and an external controller."""

from random import uniform

import support.ros  # noqa: F401

import numpy as np
import pytest
from control_msgs.msg import JointJog
from geometry_msgs.msg import TransformStamped, Twist, TwistStamped, Vector3
from numpy.testing import assert_allclose
from rclpy.qos import qos_profile_sensor_data
from scipy.spatial.transform import Rotation
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from robokin_ros.msg import Status
from robokin_ros.nodes.common.conversions import to_time
from support.arms import arm, arm_urdf
from support.motions import distance_from_line
from support.moving import Bench, start_controller, waypoint

pin = pytest.importorskip("pinocchio")

UR5 = arm("ur5")
BENT = [0.3, -1.0, 1.2, 0.4, 1.0, 0.5]
MODEL = pin.buildModelFromXML(arm_urdf("ur5"))


def pose_of(link, q):
    data = MODEL.createData()
    pin.framesForwardKinematics(MODEL, data, np.array(q))
    return data.oMf[MODEL.getFrameId(link)].homogeneous


def twist(linear=(0, 0, 0), angular=(0, 0, 0), frame="", stamp=0.0):
    linear, angular = (Vector3(x=x, y=y, z=z) for x, y, z in np.array([linear, angular], float))
    message = TwistStamped(twist=Twist(linear=linear, angular=angular))
    message.header.frame_id, message.header.stamp = frame, to_time(stamp)
    return message


class Joystick(Bench):
    """Its twists are reliable and its joint jogs best effort, since both kinds are in use."""

    def __init__(self, **options):
        super().__init__(UR5.robot, **options)
        create = self.node.create_publisher
        self._publishers = {
            TwistStamped: create(TwistStamped, "trajectory_server/delta_twist_cmds", 10),
            JointJog: create(
                JointJog, "trajectory_server/delta_joint_cmds", qos_profile_sensor_data
            ),
        }
        self.statuses = self.listen(String, "trajectory_server/jog_status", latched=True)
        self.held = None
        self.node.create_timer(0.02, self._repeat)

    @property
    def q(self):
        reading = dict(zip(self.readings[-1].name, self.readings[-1].position, strict=True))
        return np.array([reading[name] for name in self.names])

    def hold(self, message, condition):
        self.held = message
        self.until(condition, "the jog")
        self.held = None

    def jog(self, message, travel=0.1):
        """Jog until a joint has moved this far [rad], and wait until the arm rests."""
        start = self.q
        self.hold(message, lambda: np.abs(self.q - start).max() > travel)
        self.until_idle()

    def until_idle(self):
        self.reports.clear()
        self.until(
            lambda: any(
                pair.value == "idle"
                for status in self.reports_of("trajectory_server")
                for pair in status.values
            )
        )

    def has_said(self, words):
        return lambda: any(words in status.data for status in self.statuses)

    def _repeat(self):
        if self.held:
            self._publishers[type(self.held)].publish(self.held)


@pytest.fixture(scope="module")
def running():
    with Joystick() as joystick:
        yield joystick


@pytest.fixture
def joystick(running):
    running.held = None
    running.go_to(BENT)
    running.statuses.clear()
    return running


def assert_on_line(rows, direction):
    poses = np.array([pose_of(UR5.tip, q) for q in rows])
    points = poses[:, :3, 3]
    assert (points[-1] - points[0]) @ direction > 0
    assert distance_from_line(points, points[0], points[0] + direction) < 2e-4
    assert Rotation.from_matrix(poses[:, :3, :3] @ poses[0, :3, :3].T).magnitude().max() < 5e-4


@pytest.mark.parametrize("frame", ["", UR5.tip, "l6", "l0"])
def test_a_twist_moves_the_tip_along_a_line_in_the_axes_of_its_frame(joystick, frame):
    linear = np.array([0.1, -0.05, 0.08])
    joystick.jog(twist(linear, frame=frame))
    joystick.assert_smooth()
    _, positions, velocities = joystick.commanded()
    assert_on_line(positions, pose_of(frame or "l0", BENT)[:3, :3] @ linear)
    speeds = np.einsum("kij,kj->ki", UR5.jacobian(positions), velocities)
    assert np.linalg.norm(speeds, axis=1).max() == pytest.approx(np.linalg.norm(linear), rel=0.01)
    assert not velocities[-1].any()


def test_a_twist_may_have_the_axes_of_a_tf_frame(joystick):
    camera = TransformStamped(child_frame_id="camera")
    camera.header.frame_id = "l0"
    camera.transform.rotation.z = camera.transform.rotation.w = 0.5**0.5
    joystick.publisher(TFMessage, "tf_static", latched=True).publish(TFMessage(transforms=[camera]))
    joystick.jog(twist([0.1, 0, 0], frame="camera"))
    assert_on_line(joystick.commanded()[1], np.array([0, 1, 0]))


def test_the_parameters_choose_what_a_twist_moves(joystick):
    joystick.set_parameters("trajectory_server", **{"jog.tip": "l4", "jog.task": "position"})
    joystick.jog(twist([0, 0, 0.1]))
    joystick.set_parameters("trajectory_server", **{"jog.tip": "", "jog.task": ""})
    travel = (pose_of("l4", joystick.q) - pose_of("l4", BENT))[:3, 3]
    assert_allclose(travel / np.linalg.norm(travel), [0, 0, 1], atol=0.02)
    assert joystick.commands[-1].name == ["j0", "j1", "j2", "j3"]


def test_a_joint_stops_on_its_limit_and_says_so(joystick):
    reason = "j2 has reached its upper position limit"
    joystick.hold(JointJog(joint_names=["j2"], velocities=[9.0]), joystick.has_said(reason))
    joystick.until_reported("trajectory_server", "j2 ")
    joystick.until_idle()
    assert {tuple(command.name) for command in joystick.commands} == {("j2",)}
    assert joystick.commanded()[1].max() == pytest.approx(np.pi, abs=1e-6)
    assert joystick.commanded()[2].max() == pytest.approx(2)
    assert joystick.largest_jump() < 1e-6


def test_bad_messages_move_nothing_and_are_explained(joystick):
    for message, words in [
        (twist([np.nan, 0, 0]), "must be a finite number"),
        (twist([0.1, 0, 0], frame="nowhere"), "unknown frame 'nowhere'"),
        (twist([0.1, 0, 0], stamp=5.0), "its stamp is more than 0.5 s old"),
        (JointJog(joint_names=["elbow"], velocities=[1.0]), "unknown joint 'elbow'"),
        (JointJog(joint_names=["j0"], displacements=[0.1]), "only displacements"),
        (JointJog(joint_names=["j0", "j1"], velocities=[1.0]), "2 joint names but 1"),
    ]:
        joystick.hold(message, joystick.has_said(words))
    joystick.sync("trajectory_server")
    assert not joystick.commands
    joystick.jog(twist([0.1, 0, 0]))


def test_a_move_takes_over_and_the_jog_does_not_resume(joystick):
    joystick.held = twist([0, 0, 0.05])
    joystick.until_more(joystick.commands, 20)
    goal = np.add(BENT, 0.3)
    assert joystick.move(waypoint(goal)).status.code == Status.OK
    joystick.until(joystick.has_said("Let go"))
    joystick.until_idle()
    joystick.assert_smooth()
    assert_allclose(joystick.commands[-1].position, goal, atol=1e-9)


def test_a_controller_is_jogged_along_a_line():
    with Joystick(emulated=False, controller="arm_controller") as joystick:
        joystick.hold(twist([0.1, 0, 0]), joystick.has_said("arm_controller is not running"))
        joystick.start("encoder_emulator")
        start_controller(joystick)
        joystick.wait_until_ready()
        joystick.go_to(BENT)
        direction = np.array([-0.1, 0.05, 0.1])
        joystick.jog(twist(direction), travel=0.4)
        assert_on_line([each.position[::-1] for each in joystick.commands], direction)
        before = joystick.q[5]
        # An input that never holds still has the server replace the trajectory all the time.
        joystick.held = wobbling = JointJog(joint_names=["j5"], velocities=[0.2])
        joystick.node.create_timer(
            0.02, lambda: setattr(wobbling, "velocities", [uniform(0.1, 0.3)])
        )
        joystick.until(lambda: joystick.q[5] > before + 0.2)
        assert joystick.move(waypoint(BENT)).status.code == Status.OK

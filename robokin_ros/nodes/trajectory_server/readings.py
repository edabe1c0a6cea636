"""Passes `joint_states`, and whether the encoders are homed, to the motion state machine."""

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState

from robokin_ros.control.events import Reading
from robokin_ros.control.state_machine import MotionStateMachine
from robokin_ros.drives.drive import drive_of
from robokin_ros.msg import EncoderCounts
from robokin_ros.nodes.common.robot_node import ANY_PUBLISHER, RobotNode
from robokin_ros.nodes.common.subscriptions import PolledSubscription

_LATEST = QoSProfile(depth=3, reliability=ReliabilityPolicy.BEST_EFFORT)  # Of a few publishers.


class Readings:
    """Reads both topics just before they are needed, so a busy node never finds them stale."""

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        self._readings: dict[int, Reading] = {}  # The latest of each publisher, in their order.
        self._homed: dict[str, bool] = {}
        self._machine: MotionStateMachine | None = None
        self._assumed: dict[str, bool] = {}
        self._encoders = PolledSubscription(
            node, EncoderCounts, "encoders", self._on_counts, _LATEST
        )
        self._states = PolledSubscription(
            node, JointState, "joint_states", self._on_state, ANY_PUBLISHER
        )

    def poll(self, machine: MotionStateMachine, now: float) -> None:
        """Pass on what has come in."""
        self._states.poll()
        self._encoders.poll()
        for reading in self._readings.values():
            machine.read(now, reading)
        self._readings.clear()
        if machine is not self._machine:
            robot, self._machine = machine.robot, machine
            self._assumed = {
                name: False for name in robot.joint_names if drive_of(robot, name).needs_homing
            }
        # The config says which encoders start unhomed. Only `encoders` can say that this is over.
        homed = self._assumed | self._homed
        can_tell = not all(homed.values()) and self._node.count_publishers(self._encoders.topic)
        machine.set_unhomed({name for name in homed if can_tell and not homed[name]})

    def _on_state(self, message: JointState, sequence: int | None) -> None:
        if reading := self._node.joint_states.update(message, sequence):
            self._readings.pop(reading.publisher, None)
            self._readings[reading.publisher] = reading

    def _on_counts(self, message: EncoderCounts, _: int | None) -> None:
        known = self._machine.robot.joint_names if self._machine else ()
        homed = zip(message.name, message.homed, strict=False)
        self._homed |= {name: is_homed for name, is_homed in homed if name in known}

"""Publishes what the emulated drives report."""

import math
from time import monotonic

from rclpy.node import Node
from sensor_msgs.msg import JointState

from robokin_ros.drives.emulator import Emulator, Tick
from robokin_ros.drives.schedule import MAX_TICKS_AT_ONCE
from robokin_ros.errors import ModelError
from robokin_ros.msg import EncoderCounts, MotorStates
from robokin_ros.nodes.encoder_emulator.cdr import NamedArrays

_DEPTH = MAX_TICKS_AT_ONCE  # The queues hold a whole burst of missed ticks.
_RECOUNT_PERIOD = 0.005  # [s] at least between counts of the subscribers, which are costly.


class EncoderPublishers:
    """The emulator's four topics. All but `joint_states` are sent only if subscribed to."""

    def __init__(self, node: Node) -> None:
        self._measured_topic = node.create_publisher(JointState, "joint_states", _DEPTH)
        self._counts_topic = node.create_publisher(EncoderCounts, "encoders", _DEPTH)
        self._truth_topic = node.create_publisher(JointState, "true_joint_states", _DEPTH)
        self._motors_topic = node.create_publisher(MotorStates, "motor_states", _DEPTH)
        self._optional_topics = self._counts_topic, self._truth_topic, self._motors_topic
        self._subscribers, self._counted_at = [0, 0, 0], -math.inf

    def configure(self, emulator: Emulator) -> None:
        """Prepare the messages for these drives."""
        driven = list(emulator.robot.joint_names)
        followers = {
            joint.name: joint.mimic
            for joint in emulator.robot.tree.joints.values()
            if joint.mimic and joint.mimic.source in driven
        }
        self._mimics = [(driven.index(mimic.source), mimic) for mimic in followers.values()]
        self._steps = emulator.steps
        self._measured = NamedArrays([*driven, *followers], "ddd")
        self._truth = NamedArrays([*driven, *followers], "ddd")
        self._counts = NamedArrays(emulator.encoder_names, "qd??")
        self._motors: NamedArrays | None = None

    def publish(self, time: float, tick: Tick) -> None:
        """Publish the tick of this time [s]. A late reading keeps the time of its own tick."""
        if (now := monotonic()) - self._counted_at > _RECOUNT_PERIOD:
            self._subscribers = [topic.get_subscription_count() for topic in self._optional_topics]
            self._counted_at = now
        wants_counts, wants_truth, wants_motors = self._subscribers
        for reading in tick.readings:
            state = self._joint_state(reading.positions, reading.velocities, reading.efforts)
            self._measured_topic.publish(self._measured.serialize(reading.time, *state))
            if wants_counts:
                counts = reading.counts, self._steps, reading.index_pulses, reading.homed
                self._counts_topic.publish(self._counts.serialize(reading.time, *counts))
        if wants_truth:
            state = self._joint_state(*tick.truth, efforts=[])
            self._truth_topic.publish(self._truth.serialize(time, *state))
        if tick.motors and wants_motors:
            self._motors = self._motors or NamedArrays(list(tick.motors), "dddd?")
            speed, voltage, current, torque, saturated, _ = zip(*tick.motors.values(), strict=True)
            _check_finite(sum(speed + voltage + current + torque))
            motors = self._motors.serialize(time, speed, voltage, current, torque, saturated)
            self._motors_topic.publish(motors)

    def _joint_state(
        self, positions: list[float], velocities: list[float], efforts: list[float]
    ) -> tuple[list[float], list[float], list[float]]:
        """Return the arrays with the mimic joints, as robot_state_publisher cannot follow all."""
        _check_finite(sum(positions + velocities + efforts))
        if not (mimics := self._mimics):
            return positions, velocities, efforts
        return (
            positions + [m.multiplier * positions[source] + m.offset for source, m in mimics],
            velocities + [m.multiplier * velocities[source] for source, m in mimics],
            efforts + [0.0] * len(mimics) if efforts else [],
        )


def _check_finite(total: float) -> None:
    if not math.isfinite(total):
        raise ModelError("the state of the drives is not finite; check the values of their motors")

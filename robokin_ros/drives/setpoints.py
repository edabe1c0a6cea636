"""Where each joint is told to be, passed on to the drives that turn it."""

import math
from collections.abc import Iterable, Mapping
from typing import Protocol

import numpy as np

from robokin_ros.drives.commands import Target
from robokin_ros.drives.drive import coupling_matrix
from robokin_ros.drives.plant import Plant
from robokin_ros.drives.servo import COMMAND_DELAY, IdealServo
from robokin_ros.drives.sparse_map import SparseMap
from robokin_ros.drives.velocity_stream import VelocityStream
from robokin_ros.robot import Robot

_PERIOD = 0.75 * COMMAND_DELAY  # [s] at most, so that a servo never runs out of setpoints.
_MAX_PERIODS = 10_000  # In one advance, so that a jump of the clock cannot stall the feed.
# Velocity commands lead a saturated motor by at most this [rad or m], plus its travel in this [s].
_MAX_LEAD = {"rad": 0.1, "m": 0.02}
_MAX_LEAD_TIME = 0.1


class Motion(Protocol):
    """A joint's setpoint as a function of time, at rest from `end_time` on."""

    end_time: float

    def at(self, time: float) -> tuple[float, float]:
        """Return the position [rad or m] and the velocity at a time [s]."""


class Setpoints:
    """Commands a plant in joint values. Joints are indices, and times are seconds since power-up.

    Attributes:
        positions: The setpoints [rad or m].
        motions: What moves the setpoint of a joint between commands.
    """

    def __init__(self, robot: Robot, plant: Plant, positions: list[float]) -> None:
        self.positions = positions.copy()
        self.motions: dict[int, Motion] = {}
        self._joints, self._plant = robot.tree.independent_joints, plant
        self._time = 0.0
        coupling = coupling_matrix(robot)
        self._rows = SparseMap(coupling).rows
        self._drives = [np.flatnonzero(column).tolist() for column in coupling.T]
        # A coupled drive needs the velocities of all its joints, also where commands give none.
        coupled = {joint for row in self._rows.values() for joint, _ in row} | set(self._rows)
        self._coupled = {joint: IdealServo(positions[joint]) for joint in coupled}

    def command(
        self, time: float, targets: list[Target], speeds: Mapping[int, float], age: float
    ) -> None:
        """Follow position commands that are `age` seconds old, and velocity commands."""
        if self.motions:
            self.advance(time)
            for joint, _, _ in targets:
                self.motions.pop(joint, None)
        self._send(time, targets, age)
        for joint, velocity in speeds.items():
            stream = self.motions.get(joint)
            if not isinstance(stream, VelocityStream):
                stream = VelocityStream(self._joints[joint], time, self.positions[joint])
            stream.command(time, velocity)
            self.follow(time, joint, stream)

    def follow(self, time: float, joint: int, motion: Motion) -> None:
        """Move a joint's setpoint from now on, until the motion ends or a command comes."""
        if time > self._time:
            self.advance(time)
        self.motions[joint] = motion

    def advance(self, time: float) -> None:
        """Pass on the motions' setpoints up to a time."""
        start, self._time = self._time, time
        if not self.motions:
            return
        end = min(time, max(motion.end_time for motion in self.motions.values()))
        periods = min(math.ceil((end - start) / _PERIOD), _MAX_PERIODS)
        for period in range(1, periods):
            self._pass_on(start + (end - start) * period / periods)
        if start < end < time:
            self._pass_on(end)
        self._pass_on(time)

    def problems(self) -> list[str]:
        """Return which joints are kept from following their velocity commands."""
        return [
            f"{self._joints[joint].name} is at its position limit, where velocity commands stop it"
            for joint, motion in self.motions.items()
            if isinstance(motion, VelocityStream) and motion.is_blocked(self.positions[joint])
        ]

    def _pass_on(self, time: float) -> None:
        targets: list[Target] = []
        for joint, motion in self.motions.items():
            if isinstance(motion, VelocityStream):
                self._prevent_windup(time, joint, motion)
            targets.append((joint, *motion.at(time)))
        self._send(time, targets, 0.0)
        self.motions = {j: motion for j, motion in self.motions.items() if time <= motion.end_time}

    def _prevent_windup(self, time: float, joint: int, stream: VelocityStream) -> None:
        """Hold a setpoint near a motor that cannot keep up, or that would run on for long."""
        setpoint, _ = stream.at(time)
        if self._near_joint(joint, setpoint) == setpoint:
            return
        self._plant.advance(time)
        motors = self._plant.motors
        names = (self._joints[drive].name for drive in self._drives[joint])
        if any(name in motors and motors[name].saturated for name in names):
            stream.move_to(time, self._near_joint(joint, setpoint))

    def _near_joint(self, joint: int, setpoint: float) -> float:
        position, speed = self._plant.positions[joint], abs(self._plant.velocities[joint])
        lead = _MAX_LEAD[self._joints[joint].unit] + _MAX_LEAD_TIME * speed
        return min(max(setpoint, position - lead), position + lead)

    def _send(self, time: float, targets: Iterable[Target], age: float) -> None:
        drives: set[int] = set()
        for joint, position, velocity in targets:
            self.positions[joint] = position
            if joint in self._coupled:
                self._coupled[joint].command(time, position, velocity, age)
                drives.update(self._drives[joint])
            else:
                self._plant.command(time, joint, position, velocity, age)
        for drive in drives:
            position = velocity = 0.0
            for joint, entry in self._rows.get(drive, [(drive, 1.0)]):
                setpoint = self._coupled[joint]
                setpoint.advance(time)
                position += entry * setpoint.position
                velocity += entry * setpoint.velocity
            self._plant.command(time, drive, position, velocity, age)

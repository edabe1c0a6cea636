"""The active command: what all the joints of a robot are to do, as a function of the clock."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray, IntArray
from robokin_ros.control.stop import brake
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline
from robokin_ros.trajectory.splines.sampling import JUMP_OFFSET


@dataclass(frozen=True, eq=False)
class JointMotion:
    """A spline for some of the robot's joints.

    Attributes:
        joints: Their indices among all the robot's, in the order of the spline's columns.
        delay: When the spline's time 0 is [s], after the start of the command.
        points: The spline's times [s] that a controller must be given. By default these are its
            knots and a time just before each, since the acceleration may jump there.
    """

    joints: IntArray
    spline: Spline
    delay: float = 0.0
    points: FloatArray | None = None


@dataclass(frozen=True, eq=False)
class Command:
    """Motions of a robot's joints. It is immutable, so one thread can read it while another plans.

    Attributes:
        start: When it takes effect [s], on the caller's clock.
        position: (joints,) where each joint rests [rad or m] while no motion moves it.
        motions: From its own delay on, each overrides those before it for its joints.
        previous: The command that applies until the start.
    """

    start: float
    position: FloatArray
    motions: tuple[JointMotion, ...] = ()
    previous: "Command | None" = None

    @cached_property
    def end(self) -> float:
        """The time on the clock [s] at which every joint has come to rest."""
        ends = (motion.delay + motion.spline.duration for motion in self.motions)
        return self.start + max(ends, default=0.0)

    @property
    def joints(self) -> BoolArray:
        """(joints,) which of them it moves."""
        moved = np.zeros(len(self.position), bool)
        for motion in self.motions:
            moved[motion.joints] = True
        return moved

    @cached_property
    def times(self) -> FloatArray:
        """The times [s] after the start at which a controller needs points."""
        times = [np.zeros(1)]
        for motion in self.motions:
            knots, given = motion.spline.times, motion.points
            points = np.append(knots, knots - JUMP_OFFSET) if given is None else given
            times.append(motion.delay + points)
        return np.unique(np.concatenate(times).clip(0))

    def state_at(self, time: float) -> FloatArray:
        """Return the (3, joints) position, velocity and acceleration at a time [s] on the clock."""
        # Rounding must not leave a velocity at the very end.
        return self.sample(np.array([time - self.start if time < self.end else np.inf]))[:, 0]

    def sample(self, elapsed: FloatArray) -> FloatArray:
        """Return the (3, times, joints) states at some times [s], counted from the start."""
        states = np.zeros((3, len(elapsed), len(self.position)))
        states[POSITION] = self.position
        for motion in self.motions:
            begun = np.flatnonzero(elapsed >= motion.delay)
            if len(begun):
                own_times = elapsed[begun] - motion.delay
                states[:, begun[:, None], motion.joints] = motion.spline.sample(own_times)
        if self.previous and (early := elapsed < 0).any():
            earlier = elapsed[early] + (self.start - self.previous.start)
            states[:, early] = self.previous.sample(earlier)
        return states

    def since(self, time: float) -> "Command":
        """Return a copy without the previous commands that have been replaced by this time [s]."""
        if not self.previous:
            return self
        return replace(self, previous=self.previous.since(time) if time < self.start else None)

    def holding(self, joints: BoolArray, position: FloatArray) -> "Command":
        """Return a copy in which some joints, which it does not move, rest at other positions."""
        previous = self.previous and self.previous.holding(joints, position)
        position = np.where(joints, position, self.position)
        return Command(self.start, position, self.motions, previous)

    def braking(self, time: float, limits: Limits) -> "Command":
        """Return a command that follows this one until a time [s], and then stops every joint."""
        position, velocity, _ = self.state_at(time)
        moving = np.flatnonzero(velocity)
        if not len(moving):
            return Command(time, position, (), self)
        stop = brake(position[moving], velocity[moving], limits.subset(moving))
        return Command(time, position, (JointMotion(moving, stop),), self)

    def with_motions(self, *motions: JointMotion) -> "Command":
        """Return a copy in which these motions override the others."""
        return replace(self, motions=self.motions + motions)

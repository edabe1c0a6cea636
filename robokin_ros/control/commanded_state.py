"""What the joints were last told, by us or by others, and so where the next motion starts."""

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.control.clock import MotionClock
from robokin_ros.control.command import Command
from robokin_ros.control.events import Tracking
from robokin_ros.control.measured_state import MeasuredState
from robokin_ros.control.settings import (
    SETTLED,
    Settings,
    at_least_two_steps,
    default_arrival_tolerance,
)
from robokin_ros.robot import Robot
from robokin_ros.trajectory.motion_limits import Limits

_ROUNDING = 1e-3  # [rad or m]; a joint at its limit may read this far beyond
_RESPONSE_TIME = 0.15  # [s] after a command, before a reading can contradict it


class CommandedState:
    """The command of each of a robot's joints. Every array is (joints,).

    A joint keeps its command however steadily it reads off, as one that sags does. Only a change
    in its reading shows that it was moved by other means, such as by hand.

    Attributes:
        command: Ours, which counts for the `driven` joints.
        driven: Which joints we have moved since the robot was last at rest.
        revision: Counts our commands. A plan made before it changed is out of date.
        steady_error: Reading minus command [rad or m], when the joint last came to rest.
        pinned: Where the command holds whatever the reading, since the drive is known to get it.
    """

    def __init__(self, robot: Robot, settings: Settings, clock: MotionClock) -> None:
        self.limits, self._settings, self._clock = Limits.of(robot), settings, clock
        self.measured = MeasuredState(self.limits, clock)
        size, joints = len(robot.joint_names), robot.tree.independent_joints
        self.command = Command(clock.time, np.array(robot.home))
        self.driven, self.pinned = np.zeros(size, bool), np.zeros(size, bool)
        self.revision = 0
        self.steady_error = np.zeros(size)
        self._error_source = self.measured.publisher  # Whose readings showed the steady error.
        self._home = robot.home
        self._held = np.full(size, np.nan)  # The command of a joint that is not driven, if any.
        self._held_since = np.full(size, -np.inf)  # Uptime [s].
        self._is_foreign = np.zeros(size, bool)  # Another node gave that command.
        self._is_unsettled = np.zeros(size, bool)  # The steady error for it has not been seen.
        self._is_guess = np.zeros(size, bool)  # It is only good enough to unwrap the readings.
        self._was_displaced = np.zeros(size, bool)  # When the robot began to move.
        defaults = np.array([default_arrival_tolerance(joint) for joint in joints])
        self._default_arrival = at_least_two_steps(defaults, settings)
        self._start_tolerance = at_least_two_steps(settings.start_tolerance, settings)

    @property
    def arrival_tolerance(self) -> FloatArray:
        """How near its goal [rad or m] each joint must read; inf where that is not checked."""
        given = self._settings.arrival_tolerance
        return self._default_arrival if given < 0 else np.full(len(self._held), given or np.inf)

    @property
    def following_tolerance(self) -> FloatArray:
        """The largest steady error [rad or m] of a drive that does follow its command."""
        return np.maximum(self._default_arrival, self._settings.arrival_tolerance)

    @property
    def rest_tolerance(self) -> FloatArray:
        """The least change of a reading [rad or m] that shows that a resting joint has moved."""
        return self._start_tolerance + self.measured.noise

    def position(self) -> FloatArray:
        """Return the present command; NaN for a joint that has never had one."""
        if not self.driven.any():
            return self._held
        return np.where(self.driven, self.command.state_at(self._clock.time)[0], self._held)

    def displaced(self) -> BoolArray:
        """Return which resting joints read neither their command nor their steady error."""
        # While other joints move, or after a command of which we saw no end, the load may differ.
        is_loose = self._is_unsettled | (self.driven.any() & ~self._was_displaced)
        tolerance = np.maximum(self.rest_tolerance, is_loose * self.following_tolerance)
        error, steady = self.measured.position - self._held, self.steady_error
        beyond = np.abs(error - error.clip(np.minimum(steady, 0), np.maximum(steady, 0)))
        return (beyond > tolerance) & ~self.driven

    def is_exact(self) -> BoolArray:
        """Return which joints continue from a command, and not from a reading."""
        is_evidence = self.measured.measured_at >= self._held_since
        is_moved = self.displaced() & is_evidence & ~self.pinned
        return self.driven | ~(is_moved | self._is_guess | np.isnan(self._held))

    def current(self) -> Command:
        """Return what a new motion continues from: the command, or where others put a joint."""
        measured, limits = self.measured, self.limits
        # A smaller error may be that of a reading that lagged, and a larger one is no sag.
        size = np.abs(self.steady_error)
        sag = self.steady_error * ((size > SETTLED) & (size <= self.following_tolerance))
        found = measured.position - sag
        found = np.where(
            limits.excess(found) <= _ROUNDING, found.clip(limits.lower, limits.upper), found
        )
        position = np.where(self.is_exact(), self._held, found)
        position = np.where(np.isnan(position), self._home, position)
        return self.command.since(self._clock.time).holding(~self.driven, position)

    def tracking(self, command: Command) -> Tracking:
        """Compare a command with the readings."""
        measured, desired = self.measured, command.state_at(self._clock.time)
        desired[1:] *= [[self._clock.rate], [self._clock.rate**2]]
        error = desired[:2] - [measured.position, measured.velocity]
        return Tracking(desired, np.array([measured.reported, measured.velocity]), error)

    def start(self, command: Command) -> None:
        """Take up a command. Joints that it does not move stay as they are now."""
        if not self.driven.any():
            self._was_displaced = self.displaced()
        position = self.current().position
        self.driven = self.driven | command.joints
        self.command = command.holding(~self.driven, position)
        self.revision += 1

    def pin(self, joints: BoolArray) -> None:
        """Keep these joints where they are taken to be now, whatever they will read."""
        from_reading = joints & ~self.is_exact()
        self._held = np.where(from_reading, self.current().position, self._held)
        self._is_unsettled |= from_reading
        self.pinned = self.pinned | joints

    def rest(self, settled: BoolArray) -> None:
        """End our command. The readings of the `settled` joints show their steady errors."""
        self._held = np.where(self.driven, self.command.state_at(self._clock.time)[0], self._held)
        error = self.measured.position - self._held
        # The load on a joint that stood still may have changed too.
        settled = settled & ~self.displaced() & ~np.isnan(error)
        self.steady_error = np.where(settled, error, self.steady_error)
        self._error_source = np.where(settled, self.measured.publisher, self._error_source)
        # If one joint has not followed, what the others read may be no steady error either.
        is_unsettled = ~settled | (settled & (np.abs(error) > self.following_tolerance)).any()
        self._is_unsettled = is_unsettled & (self.driven | ~self._was_displaced)
        self._is_foreign &= ~self.driven
        self._is_guess &= ~self.driven
        since = self._clock.uptime + _RESPONSE_TIME * ~settled
        self._held_since = np.where(self.driven, since, self._held_since)
        self.driven = np.zeros_like(self.driven)
        self.command = Command(self._clock.time, np.nan_to_num(self._held))

    def lose_track(self, joints: BoolArray) -> None:
        """End a command that these joints may have left at any point, so their readings decide."""
        self.rest(np.zeros_like(joints))
        self._is_guess |= joints

    def take_foreign(self, position: FloatArray) -> None:
        """Take up another node's command for the joints that rest; NaN leaves a joint out."""
        joints = ~np.isnan(position) & ~self.driven
        self._held = np.where(joints, position, self._held)
        self._held_since = np.where(joints, self._clock.uptime + _RESPONSE_TIME, self._held_since)
        self._is_foreign |= joints
        self._is_guess &= ~joints
        self._is_unsettled |= joints
        self.measured.align(self._is_foreign & ~self.driven, self._held)

    def on_reading(self) -> None:
        """Follow a resting joint that is still on its way to its command."""
        if self._is_foreign.any():
            self.measured.align(self._is_foreign & ~self.driven, self._held)
        error, steady = self.measured.position - self._held, self.steady_error
        is_nearer = np.abs(error) < np.abs(steady) - self.rest_tolerance
        is_nearer &= self.measured.publisher == self._error_source  # Another's may be by chance.
        if is_nearer.any():
            self.steady_error = np.where(
                is_nearer & ~self.driven & ~self.displaced(), error, steady
            )

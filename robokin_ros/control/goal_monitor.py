"""Judging a goal by the readings, once its command has come to rest."""

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.control.clock import MotionClock
from robokin_ros.control.commanded_state import CommandedState
from robokin_ros.control.events import Ending, Goal, Source, TerminalState
from robokin_ros.control.settings import SETTLED, Settings

_DWELL_TICKS = 2.5  # The last command takes this long to come back as a reading.
_SETTLING_TIME = 1.0  # [s]
_GIVE_UP_TIME = 1.5  # [s] after the last gain on the goal; longer, so that noise does not decide
_GAIN = 0.1  # Of the arrival tolerance.
_MAX_SETTLING_TIME = 10.0  # [s]


class GoalMonitor:
    """Watches the joints settle. It is made at the moment when the command comes to rest."""

    def __init__(self, commanded: CommandedState, settings: Settings, clock: MotionClock) -> None:
        self._commanded, self._measured = commanded, commanded.measured
        self._settings, self._clock = settings, clock
        self._since = self._gained_at = clock.uptime
        self._least_error = np.full(len(commanded.driven), np.inf)

    @property
    def has_dwelt(self) -> bool:
        """Whether the last command can have reached the drives and come back."""
        return self._waited > _DWELL_TICKS * self._settings.period

    @property
    def fresh(self) -> BoolArray:
        """Which joints have been measured since the command came to rest and could take effect."""
        return self._measured.measured_at > self._since + self._settings.period / 2

    def is_settled(self, error: FloatArray) -> bool:
        """Whether the driven joints read their command, or have had the time to."""
        is_there = (np.abs(error[0]) <= SETTLED) & self.fresh
        is_over = is_there[self._commanded.driven].all() or self._waited > _SETTLING_TIME
        return self.has_dwelt and bool(is_over)

    def judge(self, goal: Goal, joints: BoolArray, error: FloatArray) -> Ending | None:
        """Return how a goal ends, given the (2, joints) errors; None while that is open."""
        if not self.has_dwelt:
            return None
        is_ours, waited = goal.source is Source.PLANNER, self._waited
        is_late = is_ours and waited > _MAX_SETTLING_TIME + self._settings.joint_states_timeout
        if violation := goal.tolerances.goal_violation(error):
            if 0 < goal.tolerances.goal_time < waited or (
                is_late and not goal.tolerances.goal_time
            ):
                return Ending(TerminalState.OFF_GOAL, f"{waited:.3g} s after the end, {violation}")
            return None
        distance = np.where(joints, np.abs(error[0]), 0.0)
        tolerance = self._commanded.arrival_tolerance
        if not is_ours:  # A client's own tolerances decide, as in ros2_control.
            return self._arrived(distance * (distance > self._commanded.following_tolerance))
        if np.isinf(tolerance).all():
            return self._arrived(distance) if self.is_settled(error) else None
        return self._judge_arrival(joints, distance, tolerance, is_late)

    @property
    def _waited(self) -> float:
        return self._clock.uptime - self._since

    def _judge_arrival(
        self, joints: BoolArray, distance: FloatArray, tolerance: FloatArray, is_late: bool
    ) -> Ending | None:
        """Wait for readings that show the joints at rest. Late readings are waited for longer."""
        if not self.fresh[joints].all():
            message = "joint_states has been silent since the motion ended; check the arm's driver"
            return Ending(TerminalState.NOT_READY, message) if is_late else None
        if (distance <= np.minimum(tolerance, SETTLED)).all():
            return self._arrived(distance)
        is_off = distance > tolerance
        measured_at = self._measured.measured_at[joints].min()
        if (is_off & (distance < self._least_error - _GAIN * tolerance)).any():
            self._least_error = np.minimum(self._least_error, distance)
            self._gained_at = max(measured_at, self._since)
        due = self._gained_at + _GIVE_UP_TIME if is_off.any() else self._since + _SETTLING_TIME
        if measured_at < due and not is_late:
            return None
        if not is_off.any():
            return self._arrived(distance)
        worst = int((distance / tolerance).argmax())
        return Ending(
            TerminalState.FAILED,
            f"{self._reads_off(distance, worst)}, and arrival_tolerance is {tolerance[worst]:.3g}. "
            "Check that its drive is on and gets the commands, that nothing blocks it, and that "
            "its encoder counts",
        )

    def _arrived(self, distance: FloatArray) -> Ending:
        worst = int(distance.argmax())
        message = self._reads_off(distance, worst) if distance[worst] > SETTLED else "arrived"
        return Ending(TerminalState.ARRIVED, message)

    def _reads_off(self, distance: FloatArray, joint: int) -> str:
        name, unit = self._commanded.limits.names[joint], self._commanded.limits.units[joint]
        return f"the motion is over, but {name} reads {distance[joint]:.3g} {unit} off its goal"

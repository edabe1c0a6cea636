"""Where the joints are, by their readings: unwrapped, dated, and with their noise estimated."""

import math
from collections.abc import Mapping

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.control.clock import MotionClock
from robokin_ros.control.events import Reading
from robokin_ros.control.settings import SILENCE
from robokin_ros.trajectory.motion_limits import Limits

_OVERTRAVEL = 0.5  # [rad]; a reading that is less far beyond a limit may really be there
_NEAR = 1.0  # [rad] from where a joint is expected, for a reading to count as wrapped
_LIMIT_MARGIN = 0.1  # [rad]; a reading may wrap just at a limit of ±π
_MAX_SPEED = 20.0  # [rad/s or m/s] for a joint with no velocity limit, or a nominal one
_MAX_LATENCY = 10.0  # [s]; an older stamp comes from another clock
_NOISE_GAIN, _NOISE_FLOOR = 0.1, 1e-3  # Of the running mean; [rad or m] by which it can start.
_NOISE_PEAK = 6.0  # The largest change that noise explains, over the mean one.


class MeasuredState:
    """The latest reading of each of a robot's joints. Every array is (joints,); NaN if unheard.

    Attributes:
        reported: The positions as the driver gives them [rad or m].
        turns: The full turns to add to those, for a driver that wraps its angles.
        velocity: [rad/s or m/s].
        received_at: The uptime [s] at which each came; -inf before the first.
        measured_at: The same, less the age of its stamp.
        publisher: The number of its publisher; -1 before the first.
    """

    def __init__(self, limits: Limits, clock: MotionClock) -> None:
        size, self._limits, self._clock = len(limits.names), limits, clock
        self.reported, self.velocity = np.full(size, np.nan), np.full(size, np.nan)
        self.turns = np.zeros(size)
        self.received_at = self.measured_at = self._now = np.full(size, -np.inf)
        self.publisher, self._stamp = np.full(size, -1), np.zeros(size)
        self.angular = np.array([unit == "rad" for unit in limits.units], dtype=bool)
        self._command = np.full(size, np.nan)
        self._mean_change = np.zeros(size)
        # The publisher before the present one, and its last positions.
        self._interrupted, self._interrupted_at = self.publisher, self.position

    @property
    def position(self) -> FloatArray:
        """The positions in the terms of the commands, which never wrap."""
        return self.reported + math.tau * self.turns

    @property
    def heard(self) -> BoolArray:
        """Which joints have a reading."""
        return self.publisher >= 0

    @property
    def silence(self) -> FloatArray:
        """For how long [s] each joint has had no reading."""
        return self._clock.uptime - self.received_at

    @property
    def noise(self) -> FloatArray:
        """The largest change [rad or m] that noise explains."""
        return _NOISE_PEAK * self._mean_change

    def reach(self, reading: Reading, slack: float = 0.0) -> FloatArray:
        """Return how far each joint can move from its last reading to this, and `slack` [s] on."""
        # Readings that have waited in a queue arrive together.
        by_stamps = np.minimum(reading.stamp - self._stamp, _MAX_LATENCY)
        elapsed = np.maximum(np.abs(self._clock.now - self._now), by_stamps) + slack
        return np.minimum(self._limits.velocity, _MAX_SPEED) * elapsed

    def by_joint(self, values: Mapping[str, float]) -> FloatArray:
        """Return values in the order of the joints; NaN for those left out."""
        return np.array([values.get(name, math.nan) for name in self._limits.names], dtype=float)

    def update(self, reading: Reading, command: FloatArray) -> None:
        """Take in a reading, given the (joints,) present command; NaN where there is none."""
        reported, before = self.by_joint(reading.positions), self.position
        given, uptime = ~np.isnan(reported), self._clock.uptime
        is_other = given & (self.publisher != reading.publisher)
        is_back = is_other & (self._interrupted == reading.publisher)
        # A driver that restarts has forgotten the turns, so its readings are taken as they are.
        restarted = is_other & ~is_back & (self.silence > SILENCE)
        last = np.where(is_back, self._interrupted_at, before)
        self._interrupted = np.where(is_other, self.publisher, self._interrupted)
        self._interrupted_at = np.where(is_other, before, self._interrupted_at)
        reported = np.where(given, reported, self.reported)
        self.turns = np.where(restarted, 0.0, self.turns)
        reach = self.reach(reading)
        travel = np.nan_to_num(command - self._command).clip(-reach, reach)
        self.turns = self._unwrap(reported, np.where(restarted, np.nan, last), travel, command)
        self.reported = reported

        at_rest = given & ~(np.abs(command - self._command) > 0) & (not reading.disagreements)
        # Clipped, so that one jump does not pass for noise.
        change = np.fmin(np.abs(self.position - before), 3 * self._mean_change + _NOISE_FLOOR)
        self._mean_change += at_rest * _NOISE_GAIN * (change - self._mean_change)

        age = self._clock.now - reading.stamp
        age = age if reading.stamp and 0 < age < _MAX_LATENCY else 0.0
        velocity = np.nan_to_num(self.by_joint(reading.velocities))
        self.velocity = np.where(given, velocity, self.velocity)
        self.received_at = np.where(given, uptime, self.received_at)
        self.measured_at = np.where(given, uptime - age, self.measured_at)
        self.publisher = np.where(given, reading.publisher, self.publisher)
        self._now = np.where(given, self._clock.now, self._now)
        self._stamp = np.where(given, reading.stamp, self._stamp)
        self._command = np.where(given, command, self._command)

    def align(self, joints: BoolArray, command: FloatArray) -> None:
        """Take the turns of some joints from a command that their drives are known to have."""
        turns, fits = self._turns_towards(command, self.reported, command)
        self.turns = np.where(joints & fits, turns, self.turns)

    def _unwrap(
        self, reported: FloatArray, last: FloatArray, travel: FloatArray, command: FloatArray
    ) -> FloatArray:
        """Return the turns that continue each joint's readings, or else agree with its command."""
        kept, predicted = reported + math.tau * self.turns, last + travel
        continues = (np.abs(kept - predicted) < _NEAR) | (np.abs(kept - command) < _NEAR)
        if (continues | ~self.angular).all():
            return self.turns
        # The later choices win: none, one that is within the limits, and then the expected ones.
        turns = np.zeros_like(self.turns)
        is_far_out = self.angular & (self._limits.excess(reported) > _OVERTRAVEL)
        for candidate, applies in ((-1.0, is_far_out), (1.0, is_far_out), (self.turns, True)):
            is_inside = self._limits.excess(reported + math.tau * candidate) <= _LIMIT_MARGIN
            turns = np.where(is_inside & applies, candidate, turns)
        for expected in (last, np.where(np.isnan(last), np.nan, command), predicted):
            candidate, fits = self._turns_towards(expected, reported, command)
            turns = np.where(fits, candidate, turns)
        return np.where(continues, self.turns, turns)

    def _turns_towards(
        self, expected: FloatArray, reported: FloatArray, command: FloatArray
    ) -> tuple[FloatArray, BoolArray]:
        """Return the turns that bring readings nearest some positions, and where that is likely."""
        turns = np.round((expected - reported) / math.tau)
        position = reported + math.tau * turns
        allowed = (
            np.fmax(self._limits.excess(reported), self._limits.excess(command)) + _LIMIT_MARGIN
        )
        is_near = np.abs(position - expected) < _NEAR
        return turns, self.angular & is_near & (self._limits.excess(position) <= allowed)

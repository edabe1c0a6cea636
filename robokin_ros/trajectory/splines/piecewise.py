"""Piecewise polynomials of degree five or less, one per joint, and the layout of joint states.

In an array of states the first axis is the order of the derivative, and the last is the joint.
So `states[VELOCITY]` holds the velocities, and `q, qd, qdd = states` unpacks all three rows.
Positions are in [rad or m]; velocities and accelerations are in those units per s and per s².
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.splines.kernels import fill_samples, find_extremes

POSITION, VELOCITY, ACCELERATION = range(3)
DERIVATIVES = slice(VELOCITY, None)
COEFFICIENT_COUNT = 6  # Every segment is stored as a quintic.

# By degree, the coefficients of u⁰ … u⁵ (columns) that each of the `_end_conditions` (rows) adds.
HERMITE_BASIS = {
    1: np.array([[1.0, -1, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0]]),
    3: np.array(
        [[1.0, 0, -3, 2, 0, 0], [0, 1, -2, 1, 0, 0], [0, 0, 3, -2, 0, 0], [0, 0, -1, 1, 0, 0]]
    ),
    5: np.array(
        [
            [1.0, 0, 0, -10, 15, -6],
            [0, 1, 0, -6, 8, -3],
            [0, 0, 0.5, -1.5, 1.5, -0.5],
            [0, 0, 0, 10, -15, 6],
            [0, 0, 0, -4, 7, -3],
            [0, 0, 0, 0.5, -1, 0.5],
        ]
    ),
}


def _end_conditions(durations: FloatArray, states: FloatArray, degree: int) -> FloatArray:
    """Return the values that define the Hermite polynomial of each segment between two states.

    Positions are measured from the segment's start, which keeps a short segment far from zero
    free of cancellation.

    Args:
        durations: (segments,) [s].
        states: (3, knots, joints).
        degree: 1, 3 or 5.

    Returns:
        The (degree + 1, segments × joints) position and derivatives by u at the start, followed by
        the same at the end.
    """
    per_end = (degree + 1) // 2
    conditions = np.concatenate([states[:per_end, :-1], states[:per_end, 1:]], dtype=float)
    conditions, durations = conditions.reshape(degree + 1, -1), durations.repeat(states.shape[2])
    conditions[per_end + POSITION] -= conditions[POSITION]
    conditions[POSITION] = 0.0
    for order in range(VELOCITY, per_end):
        conditions[order::per_end] *= durations**order
    return conditions


class Extremes(NamedTuple):
    """The exact extremes of a spline, each (segments, joints). The peaks are magnitudes."""

    lowest: FloatArray
    highest: FloatArray
    peak_velocity: FloatArray
    peak_acceleration: FloatArray


@dataclass(frozen=True, eq=False)
class Spline:
    """A motion that rests at its first position before it starts, and at its last afterwards.

    It is stored in the piecewise polynomial form of C. de Boor, "A Practical Guide to Splines",
    Springer, 1978, with each segment's time normalised.

    Attributes:
        times: (segments + 1,) increasing knots [s].
        coefficients: (segments, joints, 6), of u⁰ … u⁵, where u runs from 0 to 1 in a segment.
        end: (joints,) the last position, free of the rounding that summing coefficients brings.
    """

    times: FloatArray
    coefficients: FloatArray
    end: FloatArray

    @classmethod
    def through(cls, times: FloatArray, states: FloatArray, degree: int = 5) -> "Spline":
        """Return the Hermite spline that joins the states.

        Args:
            times: (knots,) increasing times [s].
            states: (3, knots, joints).
            degree: 1 matches the positions, 3 also the velocities, 5 also the accelerations.
        """
        conditions = _end_conditions(np.diff(times), states, degree)
        coefficients = conditions.T @ HERMITE_BASIS[degree]
        coefficients = coefficients.reshape(len(times) - 1, states.shape[2], COEFFICIENT_COUNT)
        coefficients[:, :, 0] = states[POSITION, :-1]
        return cls(times, coefficients, states[POSITION, -1].copy())

    @classmethod
    def at_rest(cls, position: FloatArray, duration: float) -> "Spline":
        """Return a motion that stays at a (joints,) position for some time [s]."""
        return cls.through(np.array([0.0, duration]), np.array([[position, position]]), degree=1)

    @classmethod
    def concatenate(cls, parts: Sequence["Spline"], knots: FloatArray) -> "Spline":
        """Join splines that start at time 0, scaling each to run from one knot [s] to the next."""
        times = [
            start + part.times[:-1] * ((end - start) / part.duration)
            for part, start, end in zip(parts, knots[:-1], knots[1:], strict=True)
        ]
        coefficients = np.concatenate([part.coefficients for part in parts])
        return cls(np.concatenate([*times, knots[-1:]]), coefficients, parts[-1].end)

    @property
    def duration(self) -> float:
        """The time of the last knot [s]."""
        return float(self.times[-1])

    def scaled_to(self, duration: float) -> "Spline":
        """Return the same path, with time scaled uniformly to the given duration [s]."""
        scaled = Spline(self.times / self.duration * duration, self.coefficients, self.end)
        if "_unit_envelope" in vars(self):  # It does not depend on the times.
            vars(scaled)["_unit_envelope"] = self._unit_envelope
        return scaled

    def shifted(self, offset: FloatArray) -> "Spline":
        """Return the same motion, with a (joints,) offset added to every position."""
        coefficients = self.coefficients.copy()
        coefficients[:, :, 0] += offset
        return Spline(self.times, coefficients, self.end + offset)

    def sample(self, times: FloatArray) -> FloatArray:
        """Return the (3, times, joints) positions, velocities and accelerations."""
        states = np.empty((3, len(times), len(self.end)))
        fill_samples(self.times, self.coefficients, self.end, np.array(times, float), states)
        return states

    def state_at(self, time: float) -> FloatArray:
        """Return the (3, joints) position, velocity and acceleration."""
        return self.sample(np.array([time]))[:, 0]

    @cached_property
    def derivative(self) -> "Spline":
        """The velocities as a spline of their own, whose accelerations are the jerks."""
        coefficients = np.roll(self.coefficients * np.arange(COEFFICIENT_COUNT), -1, axis=2)
        coefficients /= np.diff(self.times)[:, None, None]
        return Spline(self.times, coefficients, coefficients[-1].sum(axis=1))

    @cached_property
    def extremes(self) -> Extremes:
        """The range of position and the peak rates of each joint in each segment."""
        return self._in_time(find_extremes(self.coefficients, True))

    @cached_property
    def envelope(self) -> Extremes:
        """The same in half the time, with a range of position that may be too wide."""
        return self._in_time(self._unit_envelope)

    @cached_property
    def _unit_envelope(self) -> FloatArray:
        return find_extremes(self.coefficients, False)

    def _in_time(self, extremes: FloatArray) -> Extremes:
        """Each joint's values stay together in memory, which makes NumPy's loops long and quick."""
        lowest, highest, peak_slope, peak_curvature = extremes.swapaxes(1, 2)
        durations = np.diff(self.times)[:, None]
        return Extremes(lowest, highest, peak_slope / durations, peak_curvature / durations**2)

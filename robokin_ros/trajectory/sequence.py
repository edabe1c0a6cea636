"""Motion along sections: each is timed from rest to rest, and they follow one another."""

from dataclasses import replace

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError, PlanningError
from robokin_ros.input_limits import MAX_DURATION
from robokin_ros.trajectory.motion_limits import EPSILON
from robokin_ros.trajectory.path_trajectory import PathTrajectory, TimedSection
from robokin_ros.trajectory.profiles import Profile
from robokin_ros.trajectory.request import Request
from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.composition import compose
from robokin_ros.trajectory.splines.piecewise import DERIVATIVES, POSITION, Spline
from robokin_ros.trajectory.timing.segment_durations import cumulative, fit_knots
from robokin_ros.trajectory.timing.time_scaling import MIN_DURATION, describe_place, refusal
from robokin_ros.trajectory.trajectory import Trajectory
from robokin_ros.trajectory.waypoint import MIN_INTERVAL, concerning, waypoint_name

_HEADROOM = 2e-5  # Relative; covers the error in acceleration of a spline that is solved exactly.
_RUCKIG_ROUNDING = 1e-7  # Relative; by how much it may exceed a limit.


def plan_sections(request: Request, profile: Profile, sections: list[Section]) -> Trajectory:
    """Time the sections: meet the requested times, and otherwise move as fast as the limits allow.

    Raises:
        InputError: A waypoint has a time that cannot be kept to.
        PlanningError: The motion violates a limit, or takes longer than `MAX_DURATION`.
    """
    limits = SegmentLimits.of(request, profile.is_jerk_limited)
    timers = [_Timer(request, profile, section, limits) for section in sections]
    least = np.array([timer.fastest.spline.duration for timer in timers])
    requested, waits = _times_at_stops(request, sections)
    durations = np.diff(fit_knots(cumulative(least), requested)) if requested.any() else least
    stretch = (least / durations).max()
    shortest = durations.sum() * stretch + waits.sum()
    is_feasible = stretch <= 1 + EPSILON and durations.sum() + waits.sum() <= MAX_DURATION
    timed = []
    for timer, duration, wait in zip(timers, durations, waits, strict=True):
        timed.append(timer.lasting(duration) if is_feasible else timer.fastest.scaled_to(duration))
        if wait:
            timed.append(timed[-1].waiting(wait))
    knots = cumulative(np.array([each.spline.duration for each in timed]))
    if request.times_from_start[-1]:  # To the last bit.
        knots[-1] = request.times_from_start[-1] + waits[-1]
    trajectory = PathTrajectory(request.chain, timed, knots, len(limits.speed), shortest)
    if not is_feasible:
        rows = limits.rows(np.concatenate([each.goals for each in timed]))
        earlier = np.diff(fit_knots(cumulative(least), np.append(requested[:-1], 0.0)))
        if (least / earlier).max() <= 1 + EPSILON:  # The times before the last can stay.
            shortest = earlier.sum() + waits.sum()
        raise refusal(rows, trajectory.spline, trajectory.waypoint_times, shortest)
    return trajectory


class _Timer:
    """Times one section, with `fastest` as the quickest way that the profile finds."""

    def __init__(
        self, request: Request, profile: Profile, section: Section, limits: SegmentLimits
    ) -> None:
        if section.solvers:
            acceleration = limits.joints.acceleration * (1 - _HEADROOM)
            limits = replace(limits, joints=replace(limits.joints, acceleration=acceleration))
        self._profile, self._section, self._all_limits = profile, section, limits
        self._limits, self._waypoint = limits.rows(section.goals), int(section.goals[-1]) + 1
        is_free = section.is_joint_line and not self._limits.bounds_tool
        self._between = profile.between if is_free else None
        ends = request.states[:, self._waypoint - 1 : self._waypoint + 1]
        self._ends = np.where(np.isnan(ends), 0.0, ends)
        self._ends[POSITION] = section.start, section.path.end
        self._has_rates = bool(self._between and self._ends[DERIVATIVES].any())
        # `between` keeps every limit but those on the efforts.
        self._keeps_limits = self._has_rates or bool(self._between and not limits.efforts)
        self._is_still = section.is_stationary and not self._has_rates
        if not self._between:
            self._require_holding(section.path)
        fastest = self._time(0.0)
        if self._between:  # Each joint has its own ramps, so the path is known only now.
            self._require_holding(fastest.spline)
        if not self._has_rates:
            factor = 1.0 if self._keeps_limits else self._scale_factor(fastest)
            fastest = fastest.scaled_to(max(fastest.spline.duration * factor, MIN_DURATION))
        self.fastest = fastest

    def lasting(self, duration: float) -> TimedSection:
        """Return the motion for a duration [s] that is no less than the fastest one's."""
        is_longer = duration > self.fastest.spline.duration * (1 + EPSILON)
        if is_longer and self._profile.along_in:
            reshaped = self._time(duration).scaled_to(duration)
            if self._keeps_limits or self._fits(reshaped):
                return reshaped
        return self.fastest.scaled_to(duration)

    def _time(self, duration: float) -> TimedSection:
        section, profile = self._section, self._profile
        if self._is_still:
            return TimedSection(section, Spline.at_rest(section.start, duration or MIN_DURATION))
        if self._between:
            with concerning(self._waypoint):
                spline = self._between(self._ends, self._limits, duration)
                if self._has_rates:
                    self._require_limits(spline)
            return TimedSection(section, spline)
        assert profile.along
        if duration and profile.along_in:
            scaling = profile.along_in(section, self._limits, duration)
        else:
            scaling = profile.along(section, self._limits)
        return TimedSection(section, compose(section.path, scaling), scaling)

    def _scale_factor(self, timed: TimedSection) -> float:
        return float(self._all_limits.rows(timed.goals).scale_factors(timed.spline).max())

    def _fits(self, timed: TimedSection) -> bool:
        is_slow_enough = self._scale_factor(timed) <= 1 + EPSILON
        return is_slow_enough and not self._limits.gravity_violation(timed.spline)

    def _require_holding(self, path: Spline) -> None:
        """Refuse a path on which gravity alone exceeds an effort limit."""
        if violation := self._limits.gravity_violation(path):
            section = self._section
            waypoint = 1 + int(section.goals[section.pieces_at(np.array([violation.time]))[0]])
            place = describe_place(self._limits.chain, path, violation)
            with concerning(waypoint):
                where = f"towards {waypoint_name(waypoint)}"
                raise PlanningError(f"{where}, {violation.text}, {place}", "out_of_limits")

    def _require_limits(self, spline: Spline) -> None:
        """Refuse a motion that its first or last velocity carries beyond a limit."""
        limits = self._limits.rows(np.zeros(len(spline.coefficients), int))
        violation = limits.position_violation(spline)
        if not violation and limits.scale_factors(spline).max() > 1 + _RUCKIG_ROUNDING:
            violation = limits.rate_violation(spline)
        if violation:
            where = f"towards {waypoint_name(self._waypoint)}"
            raise PlanningError(f"{where}, {violation.text}", "out_of_limits")


def _times_at_stops(request: Request, sections: list[Section]) -> tuple[FloatArray, FloatArray]:
    """Return the requested time [s] of each stop, less the waits before it; and the waits.

    The times start with that of the start, and are 0 where they are open.
    """
    goals = np.array([section.goals[-1] + 1 for section in sections])
    goals[-1] = len(request.segments) - 1
    stops = np.where(np.diff(goals, append=0) != 0, goals, 0)  # The arm may stop on its way too.
    waits = np.array([request.segments[index].wait for index in stops])
    requested = np.zeros(len(stops) + 1)
    if not request.times_from_start.any():
        return requested, waits
    for index in np.setdiff1d(np.flatnonzero(request.times_from_start), stops)[:1]:
        with concerning(index):
            raise InputError(
                f"{waypoint_name(index)} has a time, but with a blend or with the profile "
                "'optimal' only a waypoint at which the arm stops can have one"
            )
    timed = np.flatnonzero(request.times_from_start[stops])
    requested[timed + 1] = request.times_from_start[stops[timed]] - cumulative(waits)[timed]
    for index in stops[timed][np.diff(requested[timed + 1], prepend=0) < MIN_INTERVAL / 2][:1]:
        with concerning(index):
            time = request.times_from_start[index]
            raise InputError(f"{waypoint_name(index)} is due at {time:g} s, during an earlier wait")
    return requested, waits

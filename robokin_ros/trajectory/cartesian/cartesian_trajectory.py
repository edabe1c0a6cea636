"""Motion in straight lines: one Cartesian segment to each waypoint, where the tip comes to rest."""

from dataclasses import replace
from functools import partial

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import PlanningError
from robokin_ros.trajectory.cartesian.line import Line
from robokin_ros.trajectory.cartesian.segment import CartesianSegment, find_path
from robokin_ros.trajectory.request import Request, waypoint_name
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline
from robokin_ros.trajectory.timing.time_scaling import MIN_DURATION, scale_time
from robokin_ros.trajectory.trajectory import Trajectory

_HEADROOM = 2e-5  # Relative; covers the error in acceleration of the spline that is checked.


class LineTrajectory(Trajectory):
    """A trajectory whose samples are solved from the kinematics, not interpolated."""

    def __init__(
        self, segments: list[CartesianSegment], knots: FloatArray, spline: Spline, shortest: float
    ) -> None:
        super().__init__(segments[0].line.chain, spline, knots[1:], shortest)
        self._segments, self._knots = segments, knots

    def _states(self, times: FloatArray) -> FloatArray:
        """Group the times by segment, sample each in unit time, and scale its derivatives."""
        states = np.empty((3, len(times), len(self.joint_names)))
        segment_of = np.searchsorted(self._knots[1:-1], times, side="right")
        by_segment = np.argsort(segment_of, kind="stable")
        indices, group_starts = np.unique(segment_of[by_segment], return_index=True)
        for index, group in zip(indices, np.split(by_segment, group_starts[1:]), strict=False):
            start, end = self._knots[index : index + 2]
            per_second = (end - start) ** -np.arange(3.0)[:, None, None]  # 1, 1/T and 1/T²
            unit_times = (times[group] - start) / (end - start)
            states[:, group] = self._segments[index].states(unit_times) * per_second
        return states


def plan_line_path(request: Request, start: FloatArray) -> Trajectory:
    """Plan from the given joint values, staying on their branch."""
    segments = []
    for index in range(1, len(request.times_from_start)):
        segments.append(_segment_to(request, index, start))
        start = segments[-1].spline.end

    splines = [segment.spline for segment in segments]
    limits = replace(request.limits, acceleration=request.limits.acceleration * (1 - _HEADROOM))
    durations = np.array([limits.scale_factors(each).max() for each in splines]).clip(MIN_DURATION)
    build = partial(Spline.concatenate, splines)
    return LineTrajectory(segments, *scale_time(replace(request, limits=limits), durations, build))


def _segment_to(request: Request, index: int, start: FloatArray) -> CartesianSegment:
    """Return the segment from some joint values to a waypoint. A refusal names one of several."""
    goal = None if index in request.poses else request.states[POSITION, index]
    pose = request.poses[index] if goal is None else request.chain.fk(goal)
    line = Line.towards(request.chain, request.chain.query(pose, start, **request.tolerances))
    try:
        line, path = find_path(line, start, goal, request.limits)
    except PlanningError as refusal:
        if len(request.times_from_start) == 2:  # The start and one waypoint.
            raise
        raise PlanningError(f"towards {waypoint_name(index)}, {refusal}", refusal.status) from None
    return CartesianSegment.along(line, path, request.degree)

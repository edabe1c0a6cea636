"""A trajectory that is a path q(s) with a time scaling s(t), from each stop to the next."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.chain import Chain
from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.splines.composition import chain_rule, times_at
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline
from robokin_ros.trajectory.trajectory import Phase, Trajectory, phases_of


@dataclass(frozen=True, eq=False)
class TimedSection:
    """A section with its timing, which starts at 0.

    Attributes:
        spline: q(t).
        scaling: s(t); None where the joints rest, or each has a profile of its own.
        is_wait: Whether this is the rest after the section.
    """

    section: Section
    spline: Spline
    scaling: Spline | None = None
    is_wait: bool = False

    @property
    def goals(self) -> IntArray:
        """The waypoint that each segment of the spline leads to, counted as in `Section`."""
        knots, section = self.spline.times, self.section
        if not self.scaling or len(section.goals) == 1:
            return np.full(len(knots) - 1, section.goals[-1])
        s = self.scaling.sample((knots[:-1] + knots[1:]) / 2)[POSITION, :, 0]
        return section.goals[section.pieces_at(s)]

    @property
    def piece_ends(self) -> FloatArray:
        """When each piece of the section is done [s]."""
        inner = self.section.breaks[1:-1]
        times = times_at(self.scaling, inner) if self.scaling and len(inner) else 0 * inner
        return np.append(times, self.spline.duration)

    def scaled_to(self, duration: float) -> "TimedSection":
        """Return the same, with time scaled uniformly to a duration [s]."""
        scaling = self.scaling and self.scaling.scaled_to(duration)
        return TimedSection(self.section, self.spline.scaled_to(duration), scaling)

    def waiting(self, duration: float) -> "TimedSection":
        """Return a rest of some duration [s] at its end."""
        return TimedSection(self.section, Spline.at_rest(self.spline.end, duration), is_wait=True)

    def refine(self, times: FloatArray, states: FloatArray) -> FloatArray:
        """Solve the spline's (3, times, joints) states from the kinematics, where that can be."""
        if self.scaling and self.section.solvers:
            s = self.scaling.sample(times)
            for piece, group in _groups(self.section.pieces_at(s[POSITION, :, 0])):
                if solve := self.section.solvers.get(piece):
                    by_s = solve(s[POSITION, group, 0], states[POSITION, group])
                    states[:, group] = chain_rule(by_s, s[:, group])
        return states


class PathTrajectory(Trajectory):
    """A trajectory whose samples on lines and arcs are solved, not interpolated."""

    def __init__(
        self,
        chain: Chain,
        timed: list[TimedSection],
        knots: FloatArray,
        count: int,
        shortest: float,
    ) -> None:
        """Join sections that start at the knots [s], and lead through `count` waypoints."""
        arrivals = np.zeros(count)
        for each, start, end in zip(timed, knots, knots[1:], strict=False):
            if not each.is_wait:
                arrivals[each.section.goals] = np.append(start + each.piece_ends[:-1], end)
        spline = Spline.concatenate([each.spline for each in timed], knots)
        arrivals = np.maximum.accumulate(arrivals)  # A repeated waypoint may have no piece.
        super().__init__(chain, spline, arrivals, min(shortest, spline.duration))
        self._timed, self._knots = timed, knots

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        """The polynomials of the joints where they have any, and otherwise those of s(t)."""
        phases = []
        for each, start in zip(self._timed, self._knots, strict=False):
            if each.scaling and not each.section.is_joint_line:
                phases += phases_of(each.scaling, "path", start)
            else:
                phases += phases_of(each.spline, "joints", start)
        return tuple(phases)

    def _states(self, times: FloatArray) -> FloatArray:
        states = self.spline.sample(times)
        for index, group in _groups(np.searchsorted(self._knots[1:-1], times, side="right")):
            timed, (start, end) = self._timed[index], self._knots[index : index + 2]
            own_times = (times[group] - start) / (end - start) * timed.spline.duration
            states[:, group] = timed.refine(own_times, states[:, group])
        return states


def _groups(labels: IntArray) -> list[tuple[int, IntArray]]:
    """Return each label that occurs, with the indices at which it does."""
    order = np.argsort(labels, kind="stable")
    values, starts = np.unique(labels[order], return_index=True)
    return list(zip(values.tolist(), np.split(order, starts[1:]), strict=False))

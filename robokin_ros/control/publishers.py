"""Telling the publishers of `joint_states` apart, and noticing when two of them disagree."""

import itertools
import math
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from robokin_ros.control.settings import default_arrival_tolerance
from robokin_ros.model.tree import Joint

_TOLERANCE = 0.4  # Of the default arrival tolerance: 0.02 rad or 4 mm.
_MAX_DELAY = 0.5  # [s] by which a publisher that agrees may lag, as one that republishes does
_HOLD_TIME = (1.0, 5.0)  # [s] for which a disagreement counts: three periods, within these bounds
_MAX_PUBLISHERS = 32
_NEAR_IN_SEQUENCE = 10  # Messages that may be lost in a row.


@dataclass(eq=False)
class _Publisher:
    number: int
    names: tuple[str, ...]
    sequence: int | None = None
    history: deque[tuple[float, Mapping[str, float]]] = field(default_factory=deque)

    def record(self, time: float, positions: Mapping[str, float], sequence: int | None) -> None:
        self.sequence = sequence
        self.history.append((time, positions))
        while len(self.history) > 2 and self.history[1][0] < time - _MAX_DELAY:
            self.history.popleft()

    def is_silent(self, time: float) -> bool:
        return self.history[-1][0] < time - _HOLD_TIME[0]

    @property
    def latest(self) -> Mapping[str, float]:
        return self.history[-1][1]


class Publishers:
    """Compares what each publisher says about a robot's joints.

    rclpy does not say who sent a message. But each publisher numbers its messages, and most name
    different joints. Two that are alike in names and have no numbers, as on Humble, count as one.
    """

    def __init__(self, joints: Iterable[Joint] = ()) -> None:
        self._joints = {joint.name: joint for joint in joints}
        self._publishers: list[_Publisher] = []  # The one last heard comes last.
        self._numbers = itertools.count()
        self._disagreements: dict[str, tuple[float, str]] = {}

    def add(self, time: float, positions: Mapping[str, float], sequence: int | None) -> int:
        """Note a message that came at a time [s], and return the number of its publisher."""
        publishers, publisher = self._publishers, self._identify(time, positions, sequence)
        # Only publishers that take turns are compared: a driver that restarted replaces the old.
        index = publishers.index(publisher)
        heard_since = [each for each in publishers[index + 1 :] if not each.is_silent(time)]
        publishers.append(publishers.pop(index))
        del publishers[:-_MAX_PUBLISHERS]
        publisher.record(time, positions, sequence)
        for other in heard_since:
            self._compare(time, publisher, other)
        return publisher.number

    def disagreements(self, time: float) -> dict[str, str]:
        """Return a sentence for each joint on which two publishers disagree at this time [s]."""
        return {name: text for name, (until, text) in self._disagreements.items() if time < until}

    def _identify(
        self, time: float, positions: Mapping[str, float], sequence: int | None
    ) -> _Publisher:
        names = tuple(positions)
        candidates = [
            each
            for each in self._publishers
            if each.names == names and (sequence is None or (each.sequence or 0) < sequence)
        ]
        if not candidates:
            self._publishers.append(_Publisher(next(self._numbers), names))
            return self._publishers[-1]

        def unlikeness(each: _Publisher) -> tuple[int, bool, float]:
            lost = (sequence or 0) - (each.sequence or 0)
            distance = math.dist(each.latest.values(), positions.values())
            return lost // _NEAR_IN_SEQUENCE, each.is_silent(time), distance

        return candidates[0] if len(candidates) == 1 else min(candidates, key=unlikeness)

    def _compare(self, time: float, publisher: _Publisher, other: _Publisher) -> None:
        """Two disagree if their recent readings do not overlap, which allows for lag and noise."""
        for name in publisher.latest.keys() & other.latest.keys() & self._joints.keys():
            joint, values = self._joints[name], (publisher.latest[name], other.latest[name])
            tolerance = _TOLERANCE * default_arrival_tolerance(joint)
            if abs(values[0] - values[1]) <= tolerance:
                continue
            if _distance(joint, publisher, other) > tolerance:
                period = time - publisher.history[-2][0]
                until = time + min(max(3 * period, _HOLD_TIME[0]), _HOLD_TIME[1])
                earlier, text = self._disagreements.get(name, (-math.inf, ""))
                text = text if time < earlier else disagreement(name, joint.unit, values)
                # Replaced and not changed, since other threads read it.
                self._disagreements = self._disagreements | {name: (max(until, earlier), text)}


def disagreement(joint: str, unit: str, values: Iterable[float]) -> str:
    """Say that two publishers give a joint these two values."""
    low, high = sorted(values)
    return (
        f"two publishers of joint_states disagree: one has {joint} at {low:.3g} {unit} and the "
        f"other at {high:.3g} {unit}. Stop one of them; it may be joint_state_publisher"
    )


def _distance(joint: Joint, *publishers: _Publisher) -> float:
    """Return the gap [rad or m] between two publishers' recent ranges, modulo full turns."""
    ranges = []
    for publisher in publishers:
        values = [positions[joint.name] for _, positions in publisher.history]
        ranges.append(((max(values) + min(values)) / 2, (max(values) - min(values)) / 2))
    (centre, radius), (other_centre, other_radius) = ranges
    apart = centre - other_centre
    apart = math.remainder(apart, math.tau) if joint.is_revolute else apart
    return abs(apart) - radius - other_radius

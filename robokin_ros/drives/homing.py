"""Homing on an index pulse: a joint creeps until its encoder sees one, and then returns."""

import math
from collections import deque
from collections.abc import Collection, Iterator

import numpy as np

from robokin_ros.drives.drive import coupling_matrix, drive_of
from robokin_ros.drives.feedback import Feedback
from robokin_ros.drives.plant import Plant
from robokin_ros.drives.setpoints import Setpoints
from robokin_ros.model.config.defaults import acceleration_limit
from robokin_ros.model.tree import Joint
from robokin_ros.robot import Robot

_SPEED_SHARE, _ACCELERATION_SHARE = 0.25, 0.5  # Of a joint's limits.
_MAX_SPEED = {"rad": 1.0, "m": 0.1}  # [per second]; also for a joint without a limit.
_SPARE_COUNTS = 2  # Beyond one turn of the encoder, for the rounding at both ends.
# A joint has settled this near its setpoint [rad or m], or when it gains no more in so long [s].
_SETTLED_DISTANCE, _SETTLED_TIME = 1e-6, 0.25
_MAX_SHORTFALL = 0.1  # Of a creep's length; a joint that ends further away has not followed.
_ENDED = object()  # What follows a creep's last step.


class Homing:
    """Runs the creeps. Joints and encoders are indices, and times are seconds since power-up.

    The joints of a coupling take turns, since together they could leave a motor standing.
    """

    def __init__(
        self, robot: Robot, plant: Plant, setpoints: Setpoints, feedback: Feedback
    ) -> None:
        self._robot, self._joints = robot, robot.tree.independent_joints
        self._plant, self._setpoints, self._feedback = plant, setpoints, feedback
        backlashes = [drive_of(robot, joint.name).backlash for joint in self._joints]
        self._play = (np.abs(np.linalg.inv(coupling_matrix(robot))) @ backlashes).tolist()
        # For each coupling or lone joint: (encoder, joint, creep), of which the first is running.
        self._queues: dict[tuple[str, ...], deque[tuple[int, int, Iterator[None]]]] = {}
        self._causes: dict[int, str] = {}
        self._time = 0.0

    @property
    def is_running(self) -> bool:
        """Whether any creep is under way."""
        return bool(self._queues)

    @property
    def seeking(self) -> list[str]:
        """The joints that are creeping or returning, or that wait for their turn."""
        joints = {
            joint
            for queue in self._queues.values()
            for turn, (encoder, joint, _) in enumerate(queue)
            if turn == 0 or not self._feedback.encoders[encoder].homed
        }
        return [self._joints[joint].name for joint in sorted(joints)]

    @property
    def failures(self) -> list[str]:
        """Why the encoders that the last creeps left unhomed are so."""
        return [
            f"{self._feedback.names[encoder]} is not homed: {cause}"
            for encoder, cause in sorted(self._causes.items())
            if not self._feedback.encoders[encoder].homed
        ]

    def start(self, time: float) -> None:
        """Creep for each encoder that is not homed. Creeps that are under way go on."""
        self._causes.clear()
        running = set(self._queues)
        for index, encoder in enumerate(self._feedback.encoders):
            own = encoder.drive.joint.name
            couplings = (c.joints for c in self._robot.config.couplings if own in c.joints)
            group = next(couplings, (own,))
            if encoder.homed or group in running:
                continue
            joints = np.flatnonzero(self._feedback.sensing[index]).tolist()
            joints.sort(key=lambda joint: self._joints[joint].name != own)  # Its own joint first.
            queue = self._queues.setdefault(group, deque())
            queue.extend((index, joint, self._creep(index, joint)) for joint in joints)
        self.advance(time)

    def advance(self, time: float) -> None:
        """Act on the encoders' samples of a time."""
        self._time = time
        for queue in self._queues.values():
            while queue and next(queue[0][2], _ENDED) is _ENDED:
                queue.popleft()
        self._drop_finished()

    def interrupt(self, commanded: Collection[int]) -> None:
        """End the creeps of joints that were commanded, and start no more in their couplings."""
        for group, queue in self._queues.items():
            if name := next((n for j in commanded if (n := self._joints[j].name) in group), None):
                while queue and (len(queue) > 1 or queue[0][1] in commanded):
                    encoder, _, _ = queue.pop()
                    self._causes[encoder] = f"a command for {name} ended the creep"
        self._drop_finished()

    def _drop_finished(self) -> None:
        self._queues = {group: queue for group, queue in self._queues.items() if queue}

    def _creep(self, index: int, joint: int) -> Iterator[None]:
        """Move a joint to either side until an encoder is homed, and back. A step is one tick."""
        encoder, limits = self._feedback.encoders[index], self._joints[joint]
        if encoder.homed:
            return
        self._setpoints.advance(self._time)
        origin, play = self._setpoints.positions[joint], self._play[joint]
        step = abs(encoder.step / self._feedback.sensing[index, joint].item())
        reach = (encoder.drive.counts_per_turn + _SPARE_COUNTS) * step + play
        low = max(origin - reach, min(limits.lower, origin))
        high = min(origin + reach, max(limits.upper, origin))
        cause = f"no index pulse came with {limits.name} from {low:g} to {high:g}"
        if limits.lower >= low and limits.upper <= high:
            cause = (
                f"there is no index pulse within the limits of {limits.name}, {low:g} to {high:g}"
            )
        has_more_room_below = origin - limits.lower > limits.upper - origin
        for end in (low, high) if has_more_room_below else (high, low):
            leg = _Leg(limits, self._time, self._setpoints.positions[joint], end)
            for _ in self._follow(joint, leg):
                if encoder.homed:
                    leg.stop(self._time)
                yield
            if encoder.homed:
                break
            reached = self._plant.positions[joint]
            if abs(end - reached) - play > _MAX_SHORTFALL * (high - low):
                cause = (
                    f"{limits.name} was sent to {end:.4g}, but its motor left it at {reached:.4g}"
                )
        if index in self._feedback.stuck:
            cause = "its encoder is stuck"
        back = _Leg(limits, self._time, self._setpoints.positions[joint], origin)
        yield from self._follow(joint, back)
        self._causes.setdefault(index, cause)

    def _follow(self, joint: int, leg: "_Leg") -> Iterator[None]:
        """Run a leg, and wait for a joint that lags as long as it comes nearer."""
        self._setpoints.follow(self._time, joint, leg)
        yield
        while self._time < leg.end_time:
            yield
        nearest, gained_at = math.inf, self._time
        while nearest > _SETTLED_DISTANCE and self._time - gained_at < _SETTLED_TIME:
            yield
            distance = abs(self._plant.positions[joint] - leg.end)
            if distance < nearest - _SETTLED_DISTANCE or distance <= _SETTLED_DISTANCE:
                nearest, gained_at = distance, self._time


class _Leg:
    """A slow `Motion` from rest to rest, with a trapezoidal velocity."""

    def __init__(self, joint: Joint, time: float, start: float, end: float) -> None:
        self._start_time, self._start = time, start
        self._speed = min(_SPEED_SHARE * joint.velocity, _MAX_SPEED[joint.unit])
        self._acceleration = _ACCELERATION_SHARE * acceleration_limit(joint)
        self._aim(end)

    def stop(self, time: float) -> None:
        """Brake from now on. The shorter trapezoid is the same as this one until then."""
        if time < self.end_time - self._ramp_time:
            position, velocity = self.at(time)
            self._aim(position + velocity * abs(velocity) / (2 * self._acceleration))

    def at(self, time: float) -> tuple[float, float]:
        since, left = time - self._start_time, self.end_time - time
        if left <= 0:
            return self.end, 0.0
        acceleration = math.copysign(self._acceleration, self.end - self._start)
        if left < self._ramp_time:
            return self.end - acceleration * left**2 / 2, acceleration * left
        ramp = min(since, self._ramp_time)
        return self._start + acceleration * ramp * (since - ramp / 2), acceleration * ramp

    def _aim(self, end: float) -> None:
        distance = abs(end - self._start)
        peak = min(self._speed, math.sqrt(distance * self._acceleration))
        self.end, self._ramp_time = end, peak / self._acceleration
        self.end_time = self._start_time + self._ramp_time + (distance / peak if peak else 0.0)

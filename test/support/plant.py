"""An imperfect arm and an external controller, for driving the motion state machine without ROS."""

import math
from collections import deque

import numpy as np

import robokin_ros as rk
from robokin_ros.control.events import Answer

_JOINT = """<link name="{name}_link"/>
<joint name="{name}" type="{kind}"><parent link="{parent}_link"/><child link="{name}_link"/>
<origin xyz="0.2 0 0"/><axis xyz="0 0 1"/><limit {limits} velocity="2" effort="1"/></joint>"""
URDF = f"""<robot name="plant"><link name="base_link"/>
{_JOINT.format(name="turn", kind="revolute", parent="base", limits='lower="-3" upper="3"')}
{_JOINT.format(name="lift", kind="prismatic", parent="turn", limits='lower="-1.5" upper="1.5"')}
{_JOINT.format(name="spin", kind="continuous", parent="lift", limits="")}
</robot>"""
ROBOT = rk.Robot.from_urdf(URDF, "version: 1\nacceleration_limits: {turn: 8, lift: 8, spin: 8}")
NAMES, SPEED, ACCELERATION = ROBOT.joint_names, 2.0, 8.0
SCALE = np.array([1.0, 0.2, 1.0])  # Errors are a fifth as large in metres as in radians.
ARRIVAL, LOWER, UPPER = 0.05 * SCALE, ROBOT.lower, ROBOT.upper


class Plant:
    """A drive that is where it was last told, but whose readings sag, lag, jitter and wrap.

    Attributes:
        position: Where it was last told to be, or was put by hand.
        offset: Added to the readings, by an unhomed or a failing encoder.
        stuck_at: What a stuck encoder reads, or None.
    """

    def __init__(self, position, sag, noise, delay, drop, wraps, seed):
        self.position = np.array(position, float)
        self.sag, self.noise = sag * SCALE, noise * SCALE
        self.delay, self.drop, self.wraps = delay, drop, wraps
        self.offset, self.stuck_at, self.is_silent = 0.0, None, False
        self.sequence, self._dropped = 100, 0
        self._random, self._in_transit = np.random.default_rng(seed), deque()

    def as_read(self, position):
        """Such a driver gives one angle from 0 to 2π, and the other from -π to π."""
        turn, lift, spin = position
        wrapped = [turn % math.tau, lift, math.remainder(spin, math.tau)]
        return np.array(wrapped if self.wraps else position)

    def measure(self, time):
        """Return the (sequence number, age, positions) of the readings that arrive at this time."""
        self.sequence += 1
        sensed = self.position - self.sag + self.offset
        sensed = sensed + self.noise * self._random.uniform(-1, 1, len(NAMES))
        is_dropped = self._dropped < 2 and self._random.random() < self.drop
        self._dropped = self._dropped + 1 if is_dropped else 0
        if not is_dropped and not self.is_silent:
            sensed = sensed if self.stuck_at is None else self.stuck_at
            self._in_transit.append((time, self.sequence, self.as_read(sensed)))
        arrived = []
        while self._in_transit and self._in_transit[0][0] + self.delay <= time + 1e-9:
            measured_at, sequence, positions = self._in_transit.popleft()
            arrived.append((sequence, time - measured_at, positions))
        return arrived


class Controller:
    """Treats trajectories as ros2_control's does. Each message takes one step to get to it.

    Attributes:
        scale: Its speed override.
        hangs: It accepts goals, but neither moves nor answers any more.
        said: What it has to tell the state machine, as (name of the event, arguments).
    """

    def __init__(self, position, scale, has_state):
        self.position, self.velocity = np.array(position, float), np.zeros(len(NAMES))
        self.scale, self.has_state = scale, has_state
        self.hangs, self.is_active = False, True
        self.inbox, self.said = [], []
        self._trajectory, self._elapsed, self._lead_in = None, 0.0, None

    def step(self, now, period):
        self.velocity[:] = 0.0
        if self._trajectory and not self.hangs:
            self._elapsed += period * self.scale
            self._follow()
        for message in self.inbox:
            self._receive(now, message)
        self.inbox.clear()
        desired = dict(zip(NAMES, self.position.tolist(), strict=True))
        if self._trajectory and not self.hangs:
            self.said.append(("hear_feedback", self._trajectory.request, now, desired))
        if self.is_active and not self.hangs:
            self.said.append(("hear_state", NAMES, desired if self.has_state else {}))

    def deactivate(self):
        self.is_active = False
        self.finish(Answer.ABORTED)

    def finish(self, answer):
        if self._trajectory:
            self.said.append(("hear_answer", self._trajectory.request, answer, "a reason"))
        self._trajectory = None

    def _receive(self, now, message):
        if not hasattr(message, "command"):
            if self._trajectory and self._trajectory.request == message.request:
                self.finish(Answer.ABORTED)
            return
        answer = Answer.ACCEPTED if self.is_active else Answer.REJECTED
        self.said.append(("hear_answer", message.request, answer))
        if self.is_active:
            self.finish(Answer.ABORTED)
            elapsed = now - message.stamp if message.stamp else 0.0
            self._trajectory, self._elapsed = message, elapsed
            self._lead_in = elapsed, self.position.copy()
            if not self.hangs:
                self._follow()

    def _follow(self):
        _, names, command, times, _ = self._trajectory
        joints = [NAMES.index(name) for name in names]
        time = np.clip(times[0] + self._elapsed, times[0], times[-1])
        position, velocity, _ = command.sample(np.array([time]))[:, 0]
        if self._elapsed < 0:  # A straight line to the first point.
            began, start = self._lead_in
            velocity = (position - start) / -began
            position = position + velocity * self._elapsed
        self.position[joints] = position[joints]
        self.velocity[joints] = velocity[joints] * self.scale
        if self._elapsed >= times[-1] - times[0]:
            self.finish(Answer.SUCCEEDED)

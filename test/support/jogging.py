"""The motion state machine with an ideal arm, for jogging any robot without ROS."""

import numpy as np

from robokin_ros.control.events import Outcome, Reading, Setpoint
from robokin_ros.control.goal_tolerances import Tolerances
from robokin_ros.control.jog.inputs import JogInput
from robokin_ros.control.settings import Settings
from robokin_ros.control.state_machine import MotionStateMachine, State
from support.motions import assert_continuous


class Pendant:
    """Holds inputs as a user would, and records the commands.

    Attributes:
        reasons: All that were given for slowing down.
        is_blocked: The arm no longer follows.
    """

    def __init__(self, chain, start, period=0.01):
        self.chain, self.robot, self.period, self.now = chain, chain.robot, period, 0.0
        self.machine = MotionStateMachine(self.robot, Settings(period=period), self.now)
        self._joints = [self.robot.joint_names.index(name) for name in chain.joint_names]
        self._position, self._velocity = np.array(self.robot.home), 0 * self.robot.home
        self._position[self._joints] = start
        self._reading, self._rows = {}, []
        self.reasons, self.endings, self.is_blocked = set(), [], False
        self.run(period)

    @property
    def q(self):
        return self._position[self._joints]

    @property
    def qd(self):
        return self._velocity[self._joints]

    def twist(self, twist, in_tip_axes=False):
        return JogInput.of_tip(self.chain, twist, np.eye(3), in_tip_axes)

    def joints(self, velocities):
        return JogInput.of_joints(self.robot, self.chain.joint_names, velocities)

    def run(self, duration, wanted=None):
        names = self.robot.joint_names
        unchecked = Tolerances(names, np.zeros((2, len(names))), np.zeros((2, len(names))), 0.0)
        for _ in range(round(duration / self.period)):
            self.now += self.period
            if not self.is_blocked:
                self._reading = dict(zip(names, self._position.tolist(), strict=True))
            self.machine.read(self.now, Reading(self._reading, {}, self.now, 0, {}))
            if wanted:
                self.machine.jog(self.now, wanted, unchecked)
            self.machine.tick(self.now)
            self._take_outputs()

    def let_go(self):
        deadline = self.now + 10
        while self.machine.state is not State.IDLE:
            assert self.now < deadline, "the jog never ends"
            self.run(self.period)

    def commanded(self):
        """Return the times, and the chain's positions and velocities."""
        times, positions, velocities = map(np.array, zip(*self._rows, strict=True))
        return times, positions[:, self._joints], velocities[:, self._joints]

    def assert_within_limits(self):
        times, positions, velocities = self.commanded()
        chain = self.chain
        assert_continuous(chain, times, positions, velocities)
        assert (np.abs(velocities) <= chain.velocity_limits + 1e-9).all()
        excess = np.abs(positions - positions.clip(chain.lower, chain.upper))
        assert (np.diff(excess, axis=0) <= 1e-12).all()

    def _take_outputs(self):
        for output in self.machine.take_outputs():
            if isinstance(output, Setpoint):
                joints = [self.robot.joint_names.index(name) for name in output.joint_names]
                self._position[joints], self._velocity[joints] = output[2:]
            elif isinstance(output, Outcome):
                self.endings.append(output.ending)
        self._rows.append((self.now, self._position.copy(), self._velocity.copy()))
        self.reasons |= {self.machine.jogger.reason} - {""}

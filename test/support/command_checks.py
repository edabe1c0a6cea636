"""What must hold of every command that reaches the plant: no jump, no creep, and the limits."""

from collections import defaultdict

import numpy as np

from robokin_ros.control.settings import STALL
from support.plant import ACCELERATION, ARRIVAL, LOWER, NAMES, SPEED, UPPER


class CommandChecks:
    """The rig says what may happen, by these attributes. The arrays are (joints,).

    Attributes:
        slack: By how much a start from a reading may miss. It is zero once a joint has a command.
        may_move: The joints that a goal has named since the robot was last at rest.
        follows_client: Whether a client's trajectory, which need not be gentle, has run since.
        may_speed_up: Whether the command may gather speed without a goal, as after a stall.
        velocity: Of the last command.
        largest: Of the steps between commands, and of the jumps: the part of a step that the
            commands' velocities do not explain [rad or m].
    """

    def __init__(self, period, controller):
        self.slack = ARRIVAL * (not (controller and controller.has_state))
        self.velocity, self.largest = np.zeros(len(NAMES)), defaultdict(float)
        self._period, self._has_controller, self._last_time = period, bool(controller), 0.0
        self.rest()

    def rest(self):
        self.may_move = np.zeros(len(NAMES), bool)
        self.follows_client = self.may_speed_up = False

    def check(self, time, joints, before, position, velocity, is_stopped):
        """Check a command for some joints, which were at `before`."""
        was, slack, gap = self.velocity[joints], self.slack[joints], time - self._last_time
        gap = gap if gap <= STALL + 2.001 * self._period else self._period
        step, speed = np.abs(position - before), np.maximum(np.abs(velocity), np.abs(was))
        jump = step - speed * gap - ACCELERATION * gap**2 / 4
        timing = 0.1 * ARRIVAL[joints] * (speed > 0) * self._has_controller  # Only estimated.
        assert (jump <= slack + timing + 1e-9).all(), f"the command jumps by {jump}"
        assert (np.abs(velocity) <= SPEED + 1e-6).all(), f"the command's velocity is {velocity}"
        held = ~self.may_move[joints]
        assert (step <= slack + 1e-12)[held].all(), f"a joint with no goal creeps by {step}"
        if is_stopped and not self.may_speed_up and not self._has_controller:
            assert (np.abs(velocity) <= np.abs(was) + 1e-9).all(), "a stopped motion resumes"

        lower, upper = LOWER[joints], UPPER[joints]
        excess, earlier = (np.abs(q - q.clip(lower, upper)) for q in (position, before))
        assert (excess <= earlier + slack + 1e-9).all(), "the command leaves the limits"
        is_gentle = np.abs(velocity) <= SPEED / 4 + 1e-6
        assert self.follows_client or is_gentle[excess > 1e-9].all(), "the return is not gentle"

        for name, values in {
            "jump from a command": jump[slack == 0],
            "jump from a reading": jump[slack > 0],
            "step, over what the velocity limit allows": step[slack == 0] / (SPEED * gap),
        }.items():
            self.largest[name] = max(self.largest[name], values.max(initial=0.0))
        # A controller repeats its old command until the new one has reached it.
        self.slack[joints] *= self._has_controller & ((step == 0) | is_stopped)
        self.velocity[joints], self._last_time = velocity, time

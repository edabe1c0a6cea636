"""What goes into the motion state machine, and what comes out of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from robokin_ros.arrays import FloatArray
from robokin_ros.control.command import Command
from robokin_ros.control.goal_tolerances import Tolerances


class Reading(NamedTuple):
    """One message of joint states, by joint name [rad or m, and per second].

    Attributes:
        stamp: When it was measured [s], if its publisher says so; otherwise 0.
        publisher: A number that tells its publisher from the others.
        disagreements: For each joint on which two publishers disagree, a sentence that says so.
    """

    positions: Mapping[str, float]
    velocities: Mapping[str, float]
    stamp: float
    publisher: int
    disagreements: Mapping[str, str]


class Source(Enum):
    """Where a goal comes from: our planner, a client's trajectory by action or topic, or a jog."""

    PLANNER = auto()
    ACTION = auto()
    TOPIC = auto()
    JOG = auto()


@dataclass(eq=False)
class Goal:
    """A request for motion.

    Attributes:
        number: Its place in the order of arrival, since planning may finish in another order.
        joint_names: The joints that it moves.
        duration: From the start of its command to its last point [s]; set when it starts.
    """

    number: int
    source: Source
    joint_names: tuple[str, ...]
    tolerances: Tolerances
    duration: float = field(default=0.0, init=False)


class Answer(Enum):
    """What an external controller says about a trajectory.

    ABORTED covers a cancel too, and LOST means that the controller has gone away.
    """

    ACCEPTED = auto()
    REJECTED = auto()
    SUCCEEDED = auto()
    ABORTED = auto()
    LOST = auto()


class TerminalState(Enum):
    """How a goal ended."""

    ARRIVED = auto()
    CANCELED = auto()
    PREEMPTED = auto()
    NOT_READY = auto()
    IN_COLLISION = auto()
    OFF_PATH = auto()
    OFF_GOAL = auto()
    FAILED = auto()


class Ending(NamedTuple):
    """A terminal state, and its reason for people."""

    state: TerminalState
    message: str

    @property
    def is_failure(self) -> bool:
        """Whether something went wrong, as opposed to going as a client asked."""
        asked = TerminalState.ARRIVED, TerminalState.CANCELED, TerminalState.PREEMPTED
        return self.state not in asked


class Outcome(NamedTuple):
    """The end of a goal. Each goal that was started gets exactly one."""

    goal: Goal
    ending: Ending


class Setpoint(NamedTuple):
    """A command for the drives, at a time [s] on the caller's clock."""

    time: float
    joint_names: list[str]
    positions: FloatArray
    velocities: FloatArray


class Tracking(NamedTuple):
    """How well all the joints follow the command; NaN where there is no reading.

    Attributes:
        desired: (3, joints) commanded positions, velocities and accelerations.
        actual: (2, joints) positions and velocities, as the driver reports them.
        error: (2, joints) desired minus actual, without the full turns of a driver that wraps.
    """

    desired: FloatArray
    actual: FloatArray
    error: FloatArray


class Feedback(NamedTuple):
    """The progress of a goal, `elapsed` seconds into its command."""

    goal: Goal
    elapsed: float
    tracking: Tracking


class SendTrajectory(NamedTuple):
    """A trajectory for the external controller.

    Attributes:
        request: The number by which answers and cancellations refer to it.
        times: (points,) at which to sample the command [s], counted from the command's start.
        stamp: When the first point is due [s], on the caller's clock; 0 for at once.
    """

    request: int
    joint_names: list[str]
    command: Command
    times: FloatArray
    stamp: float


class CancelTrajectory(NamedTuple):
    """Asks the external controller to give a trajectory up."""

    request: int


Output = Outcome | Setpoint | Feedback | SendTrajectory | CancelTrajectory

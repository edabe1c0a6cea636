"""A goal that is being carried out, whichever action it came through."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future

from robokin_ros.arrays import FloatArray
from robokin_ros.control.goal_tolerances import Tolerances


class Ending(Enum):
    """How a goal ended."""

    ARRIVED = auto()
    CANCELED = auto()
    PREEMPTED = auto()
    NOT_READY = auto()
    OFF_PATH = auto()
    OFF_GOAL = auto()
    FAILED = auto()


class Outcome(NamedTuple):
    """An ending, and its reason for people."""

    ending: Ending
    message: str


@dataclass(eq=False)
class Goal:
    """What a driver needs to see a goal through.

    Attributes:
        ticket: Its place in the order of arrival.
        joint_names: The joints whose states must keep coming.
        duration: From the start of its command to its last point [s].
        report: Sends feedback, given the time since that start and the (3, joints) command.
        settles: Whether to give the joints time to arrive, even if no tolerance asks for it.
        outcome: A future of the `Outcome`.
    """

    handle: ServerGoalHandle
    ticket: int
    joint_names: tuple[str, ...]
    duration: float
    tolerances: Tolerances
    report: Callable[[float, FloatArray], None]
    settles: bool
    outcome: Future = field(default_factory=Future)
    reported: float = -math.inf
    is_braking: bool = False

"""What the state machine needs of a way to carry commands out."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from robokin_ros.arrays import BoolArray
from robokin_ros.control.clock import MotionClock
from robokin_ros.control.commanded_state import CommandedState
from robokin_ros.control.events import Ending, Output
from robokin_ros.control.settings import Settings
from robokin_ros.control.supervision import Fault, Supervisor


@dataclass(eq=False)
class Backend(ABC):
    """Carries out the command of a `CommandedState`, by passing outputs to `_emit`."""

    _commanded: CommandedState
    _supervisor: Supervisor
    _settings: Settings
    _clock: MotionClock
    _emit: Callable[[Output], None]

    @property
    def latency(self) -> float:
        """How long before it takes effect [s] a change of a running command must be known."""
        return 0.0

    @property
    def is_in_step(self) -> bool:
        """Whether the joints are known to be where the command is, so that a stop can go on."""
        return True

    @property
    @abstractmethod
    def has_finished(self) -> bool:
        """Whether the command has been carried out to its end."""

    def fault(self) -> Fault | None:
        """Return why no new command can be taken just now, if there is a reason."""
        return None

    @abstractmethod
    def start(self) -> None:
        """Take up the new command."""

    @abstractmethod
    def stop(self) -> None:
        """Bring the joints to rest."""

    @abstractmethod
    def tick(self) -> Ending | None:
        """Do the work of one period. Return a failure, after which it stops by itself."""

    @abstractmethod
    def rest(self, settled: BoolArray) -> None:
        """Leave the joints to others. The `settled` ones read their steady errors."""

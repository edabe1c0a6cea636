"""The one family of errors. A message names the thing, its value and what would be valid."""


class RobokinError(Exception):
    """The base class of every error that this package raises on purpose.

    Attributes:
        waypoint: Which one an error of the planner is about (internal).
    """

    waypoint: int | None = None


class ModelError(RobokinError):
    """A robot description, mesh, DH table, config or program file cannot be used."""


class MissingSymbolsError(ModelError):
    """A DH table has symbols without a value. `missing` names them all."""

    def __init__(self, message: str, missing: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.missing = missing


class InputError(RobokinError, ValueError):
    """An argument has the wrong shape, an unknown name or an impossible value."""


class UnknownArgumentError(InputError):
    """The model takes no argument called `name`; `known` are those that it takes."""

    def __init__(self, message: str, name: str = "", known: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.name = name
        self.known = known


class SetupError(RobokinError):
    """Something that the ROS nodes or a collision check need is missing, or cannot be built."""


class NotReadyError(RobokinError):
    """A node lacks the robot description, or joint states that it can trust."""


class PlanningError(RobokinError):
    """A motion is impossible.

    Attributes:
        status: "unreachable", "out_of_limits", "not_found", "singular" or "in_collision".
        shortest_duration: The time [s] that would make it possible; 0 if none is known.
    """

    def __init__(
        self, message: str, status: str = "not_found", shortest_duration: float = 0.0
    ) -> None:
        super().__init__(message)
        self.status = status
        self.shortest_duration = shortest_duration

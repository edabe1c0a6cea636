"""Sorts a command into what the drives can follow, and what is wrong with the rest."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from robokin_ros.errors import InputError
from robokin_ros.input_limits import MAX_MODEL_VALUE
from robokin_ros.robot import Robot
from robokin_ros.wording import shorten

REAL: Any = (float, Real)  # The first is far quicker to check.
_MAPPING = (dict, Mapping)  # Likewise.

Target = tuple[int, float, float | None]  # A joint's index, its position, and perhaps its velocity.


class CommandReader:
    """Reads the commands for one robot. Entries for mimic and fixed joints are skipped."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._indices = {name: index for index, name in enumerate(robot.joint_names)}

    def read(
        self, positions: Mapping[str, float], velocities: Mapping[str, float]
    ) -> tuple[list[Target], dict[int, float], list[str]]:
        """Return the position commands, the velocity commands by joint index, and the problems.

        NaN is a gap beside a value of the other kind. No other bad position counts as a gap, so
        that a sender's overflow cannot start a joint turning.
        """
        _check_by_name(positions, "positions")
        _check_by_name(velocities, "velocities")
        targets: list[Target] = []
        speeds, problems, velocity_problems = {}, [], []
        for name, position in positions.items():
            index, velocity = self._indices.get(name), velocities.get(name)
            if index is None or not _is_usable(position):
                if not (_is_gap(position) and _is_usable(velocity)):
                    problems += self._problems("position", name, position)
                continue
            if velocity is not None and not _is_usable(velocity):
                if not _is_gap(velocity):
                    velocity_problems += self._problems("velocity", name, velocity)
                velocity = None
            targets.append((index, float(position), velocity))
        if len(targets) == len(positions) and velocities.keys() <= positions.keys():
            return targets, {}, velocity_problems  # The usual command, which is worth a shortcut.
        for name, velocity in velocities.items():
            if name in positions and not (_is_gap(positions[name]) and _is_usable(velocity)):
                continue
            if name in self._indices and _is_usable(velocity):
                speeds[self._indices[name]] = float(velocity)
            else:
                velocity_problems += self._problems("velocity", name, velocity)
        return targets, speeds, problems + velocity_problems

    def _problems(self, quantity: str, name: str, value: object) -> list[str]:
        if name not in self._robot.tree.joints:
            return [f"robot {self._robot.name!r} has no joint {shorten(str(name))!r}"]
        valid = f"a number within ±{MAX_MODEL_VALUE:g}"
        problem = f"{quantity} of {name} is {shorten(str(value))}, but must be {valid}"
        return [] if _is_usable(value) else [problem]


def split_commands(
    robot: Robot, positions: Mapping[str, float]
) -> tuple[dict[str, float], list[str]]:
    """Return the positions that drives can follow, and what is wrong with the others."""
    targets, _, problems = CommandReader(robot).read(positions, {})
    names = robot.joint_names
    return {names[index]: position for index, position, _ in targets}, problems


def _check_by_name(values: object, name: str) -> None:
    if not isinstance(values, _MAPPING):
        raise InputError(f"{name} must map joint names to values, not be {shorten(repr(values))}")


def _is_usable(value: Any) -> bool:
    return isinstance(value, REAL) and abs(value) <= MAX_MODEL_VALUE


def _is_gap(value: object) -> bool:
    return isinstance(value, REAL) and value != value  # Only NaN differs from itself.

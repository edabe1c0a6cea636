"""The motors and links that the emulator commands and reads."""

from functools import cache
from typing import TYPE_CHECKING, Protocol

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.drives.drive import coupling_matrix, drive_of
from robokin_ros.drives.servo import IdealServo, MotorState
from robokin_ros.drives.sparse_map import SparseMap
from robokin_ros.errors import ModelError
from robokin_ros.parsing.files import log
from robokin_ros.robot import Robot

if TYPE_CHECKING:
    from robokin_ros.drives.dc_servo import DcServo


class Plant(Protocol):
    """A robot's mechanics. Times are seconds since power-up, and never decrease.

    Lists follow the robot's `joint_names`. Drive coordinates are those of `coupling_matrix`.
    """

    @property
    def positions(self) -> list[float]:
        """The true joint values after `advance` [rad or m]."""

    @property
    def velocities(self) -> list[float]:
        """The true joint velocities [rad/s or m/s]."""

    @property
    def motor_positions(self) -> list[float]:
        """In drive coordinates, on the motor's side of the backlash."""

    @property
    def motors(self) -> dict[str, MotorState]:
        """The simulated motors by joint name, with their efforts in drive coordinates."""

    def command(
        self, time: float, drive: int, position: float, velocity: float | None, age: float
    ) -> None:
        """Send a drive to a position in its coordinate, as commanded `age` seconds ago."""

    def advance(self, time: float) -> None:
        """Advance to a time."""

    def problems(self) -> list[str]:
        """Return what is wrong now."""


class IndependentPlant:
    """A `Plant` of `ideal` and `dc_motor` drives, of which none feels another."""

    def __init__(self, robot: Robot, positions: list[float], model: str | None = None) -> None:
        """Power up at joint values [rad or m]. A `model` replaces the config's motor models."""
        coupling = coupling_matrix(robot)
        inverse = np.linalg.inv(coupling)
        self._to_joints = SparseMap(inverse)
        self.positions, self.velocities = positions, [0.0] * len(positions)
        self.motor_positions = SparseMap(coupling)(positions)
        self._servos: list[IdealServo | DcServo] = []
        self._dc_servos: dict[str, DcServo] = {}
        self._backlashes: dict[int, _Backlash] = {}
        mass_matrix = cache(lambda: _mass_matrix_at_home(robot))
        for index, name in enumerate(robot.joint_names):
            drive, position = drive_of(robot, name), self.motor_positions[index]
            if (model or drive.motor.model) == "dc_motor":
                from robokin_ros.drives import dc_servo  # Ideal drives do without Numba.

                if (load := drive.motor.link_inertia) is None:  # The other drives are held.
                    load = max(float(inverse[:, index] @ mass_matrix() @ inverse[:, index]), 0.0)
                self._dc_servos[name] = dc_servo.DcServo(drive, load, position)
            self._servos.append(self._dc_servos.get(name) or IdealServo(position))
            if drive.backlash:
                self._backlashes[index] = _Backlash(drive.backlash, position)

    @property
    def motors(self) -> dict[str, MotorState]:
        """The state of each `dc_motor`, by joint name."""
        return {name: servo.state for name, servo in self._dc_servos.items()}

    def command(
        self, time: float, drive: int, position: float, velocity: float | None, age: float
    ) -> None:
        """Send a drive to a position in its coordinate, as commanded `age` seconds ago."""
        servo = self._servos[drive]
        if drive in self._backlashes:  # A reversal between two readings moves the joint too.
            servo.advance(time)
            self._backlashes[drive].follow(servo.position, servo.velocity)
        servo.command(time, position, velocity, age)

    def advance(self, time: float) -> None:
        """Advance to a time."""
        positions, velocities = [], []
        for servo in self._servos:
            servo.advance(time)
            positions.append(servo.position)
            velocities.append(servo.velocity)
        self.motor_positions = positions.copy()
        for i, backlash in self._backlashes.items():
            positions[i], velocities[i] = backlash.follow(positions[i], velocities[i])
        self.positions, self.velocities = self._to_joints(positions), self._to_joints(velocities)

    def problems(self) -> list[str]:
        """Return nothing: without gravity, every motor gets there in the end."""
        return []


class _Backlash:
    """A drive's output, which stays where it is until the motor has taken up the play."""

    def __init__(self, play: float, position: float) -> None:
        self._half, self._position = play / 2, position

    def follow(self, motor: float, velocity: float) -> tuple[float, float]:
        """Return the output's position and velocity, given the motor's."""
        behind, ahead = motor - self._half, motor + self._half
        self._position = min(max(self._position, behind), ahead)
        in_contact = self._position == (behind if velocity > 0 else ahead)
        return self._position, velocity if in_contact else 0.0


def _mass_matrix_at_home(robot: Robot) -> FloatArray:
    """Return it from whatever masses the links have, and log those that they lack."""
    from robokin_ros.dynamics.bodies import pack_bodies  # Ideal drives do without Numba.
    from robokin_ros.dynamics.inertials import check_inertials
    from robokin_ros.dynamics.mass_matrix import fill_mass_matrices

    names = robot.joint_names
    try:
        doubts = check_inertials(robot, names)
    except ModelError as error:
        doubts = (
            f"{error}. Meanwhile dc_motor takes the masses as they are, or else link_inertia",
        )
    for doubt in doubts:
        log.warning("%s", doubt)
    matrices = np.empty((1, len(names), len(names)))
    fill_mass_matrices(pack_bodies(robot, names), np.array([robot.home]), matrices)
    return matrices[0]

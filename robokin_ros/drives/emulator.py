"""The drives of a whole robot: commands go in, true states and encoder readings come out."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from robokin_ros.arrays import as_number
from robokin_ros.drives.commands import REAL, CommandReader, split_commands
from robokin_ros.drives.encoder import VELOCITY_METHODS
from robokin_ros.drives.faults import Faults
from robokin_ros.drives.feedback import Feedback, Reading
from robokin_ros.drives.homing import Homing
from robokin_ros.drives.plant import IndependentPlant, Plant
from robokin_ros.drives.servo import COMMAND_DELAY, COMMAND_TIMEOUT, MotorState
from robokin_ros.drives.setpoints import Setpoints
from robokin_ros.errors import InputError
from robokin_ros.model.config.drives import MOTOR_MODELS
from robokin_ros.robot import Robot
from robokin_ros.wording import shorten, unknown

VELOCITY_WINDOW = 0.05  # [s]; a longer one gives smoother velocities, and more lag.


class Truth(NamedTuple):
    """The true joint state, in the order of the robot's `joint_names`.

    Attributes:
        positions: The joint values [rad or m].
        velocities: Their rates [rad/s or m/s].
    """

    positions: list[float]
    velocities: list[float]


class Tick(NamedTuple):
    """One instant of the emulator.

    Attributes:
        truth: Where the joints really are.
        readings: Those that arrive now: this instant's own, unless faults delay or drop it.
        motors: The state of each motor that is not ideal, by joint name.
    """

    truth: Truth
    readings: list[Reading]
    motors: dict[str, MotorState]


class Emulator:
    """Emulates every drive of a robot. It has no clock: each call says what time it is [s].

    Attributes:
        robot: The robot.
    """

    def __init__(
        self,
        robot: Robot,
        *,
        start: Mapping[str, float] | None = None,
        motor_model: str | None = None,
        velocity_window: float = VELOCITY_WINDOW,
        velocity_method: str = "window",
    ) -> None:
        """Power the drives up.

        Args:
            robot: The robot, whose config declares the drives.
            start: Joint values at power-up [rad or m]; joints left out are at `home`.
            motor_model: The model of all motors, instead of the config's choices.
            velocity_window: Velocities are estimated from the counts of this many seconds.
            velocity_method: `window` counts over that time, and `edges` times the counts.
        """
        if motor_model and motor_model not in MOTOR_MODELS:
            raise InputError(unknown("motor model", motor_model, MOTOR_MODELS))
        if velocity_method not in VELOCITY_METHODS:
            raise InputError(unknown("velocity method", velocity_method, VELOCITY_METHODS))
        if as_number(velocity_window, "velocity_window") < 0:
            raise InputError(f"velocity_window is {velocity_window:g}, but cannot be negative")
        self.robot = robot
        usable, problems = split_commands(robot, {} if start is None else start)
        if problems:
            raise InputError(f"start: {problems[0]}")
        home = dict(zip(robot.joint_names, robot.home.tolist(), strict=True))
        positions = list((home | usable).values())
        self._plant = plant = _choose_plant(robot, positions, motor_model)
        self._commands = CommandReader(robot)
        self._setpoints = Setpoints(robot, plant, positions)
        self._feedback = Feedback(robot, plant, velocity_method, velocity_window)
        self._homing = Homing(robot, plant, self._setpoints, self._feedback)
        self._time: float | None = None
        self._elapsed = 0.0

    @property
    def positions(self) -> dict[str, float]:
        """The true joint values at the last tick, by name."""
        return dict(zip(self.robot.joint_names, self._plant.positions, strict=True))

    @property
    def encoder_names(self) -> tuple[str, ...]:
        """The joints, then JOINT/motor or JOINT/joint for each second encoder (internal)."""
        return self._feedback.names

    @property
    def steps(self) -> list[float]:
        """Motion per count [rad or m], in the order of `joint_names`; second encoders follow."""
        return [encoder.step for encoder in self._feedback.encoders]

    @property
    def faults(self) -> Faults:
        """The faults in force. Setting them restarts their random sequence from the seed."""
        return self._feedback.faults

    @faults.setter
    def faults(self, faults: Faults) -> None:
        self._feedback.set_faults(faults)

    @property
    def seeking(self) -> list[str]:
        """The joints that still creep or return after `seek_index` (internal)."""
        return self._homing.seeking

    @property
    def homing_failures(self) -> list[str]:
        """Why any encoder is not homed after the last `seek_index` (internal)."""
        return self._homing.failures

    def command(
        self,
        time: float,
        positions: Mapping[str, float],
        velocities: Mapping[str, float] | None = None,
        stamp: float | None = None,
    ) -> list[str]:
        """Command some joints; the others hold. Return why any entries were ignored.

        Args:
            time: The current time [s].
            positions: By joint name [rad or m]. Mimic and fixed joints are skipped.
            velocities: By joint name [rad/s or m/s]. A joint whose position is NaN or left out
                turns at its velocity until such commands stop. Beside a position, a velocity
                becomes the true one of an ideal motor.
            stamp: When the command was issued [s], if known; it evens out irregular delivery.
        """
        self._set_clock(time)
        # The age is negative when a simulation's clock reaches the sender before it reaches us.
        age = time - stamp if stamp and -COMMAND_DELAY <= time - stamp <= COMMAND_TIMEOUT else 0.0
        velocities = {} if velocities is None else velocities
        targets, speeds, problems = self._commands.read(positions, velocities)
        if self._homing.is_running:
            self._homing.interrupt([*(joint for joint, _, _ in targets), *speeds])
        self._setpoints.command(self._elapsed, targets, speeds, float(age))
        return problems

    def tick(self, time: float) -> Tick:
        """Advance to a time [s] and read the encoders."""
        self._set_clock(time)
        plant, elapsed = self._plant, self._elapsed
        self._setpoints.advance(elapsed)
        plant.advance(elapsed)
        truth, motors = Truth(plant.positions.copy(), plant.velocities.copy()), plant.motors
        readings = self._feedback.read(time, elapsed, motors)
        if self._homing.is_running:
            self._homing.advance(elapsed)
        return Tick(truth, readings, motors)

    def home(self) -> list[str]:
        """Reference the incremental encoders. Return the joints that await an index pulse."""
        encoders = self._feedback.encoders
        for encoder in encoders:
            encoder.home()
        waiting = {encoder.drive.joint.name for encoder in encoders if not encoder.homed}
        return [name for name in self.robot.joint_names if name in waiting]

    def seek_index(self, time: float) -> None:
        """Home, and let the joints that need an index pulse creep to one and back (internal)."""
        self._set_clock(time)
        self.home()
        self._homing.start(self._elapsed)

    def problems(self) -> list[str]:
        """Return what keeps any joint from following its commands now (internal)."""
        return self._plant.problems() + self._setpoints.problems()

    def _set_clock(self, time: float) -> None:
        """Note the time. The drives' own clock never runs backwards, as a simulation's may."""
        if not (isinstance(time, REAL) and math.isfinite(time)):
            raise InputError(f"time is {shorten(repr(time))}, but must be a finite number")
        if self._time is not None:
            if time < self._time:
                self._feedback.forget_delayed()
            else:
                self._elapsed += float(time - self._time)
        self._time = time


def _choose_plant(robot: Robot, positions: list[float], motor_model: str | None) -> Plant:
    """One joint with `rigid_body` is enough, since all others then feel it."""
    configured = (drive.motor.model for drive in robot.config.drives.values())
    if "rigid_body" not in ([motor_model] if motor_model else configured):
        return IndependentPlant(robot, positions, motor_model)
    from robokin_ros.drives.rigid_body.plant import RigidBodyPlant  # Ideal drives do without Numba.

    return RigidBodyPlant(robot, positions)

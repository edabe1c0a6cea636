"""A joint's drive: what the config declares, completed by defaults and seen from the joint."""

import math
from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.model.config.drives import DriveConfig, MotorConfig
from robokin_ros.model.config.encoders import EncoderConfig
from robokin_ros.model.config.transmission import Stage
from robokin_ros.model.tree import Joint
from robokin_ros.robot import Robot

DEFAULT_GEARBOX = Stage(100.0)
DEFAULT_SCREW = Stage(math.tau / 0.01, linear=True)  # A lead of 10 mm.


@dataclass(frozen=True)
class Drive:
    """The motor, transmission and encoder behind one joint.

    A drive in a coupling turns a sum of joints, which then stands for "the joint" here, except
    for an encoder that is mounted on the joint. See `coupling_matrix`.

    Attributes:
        ratio: Motor angle per joint motion [rad/rad or rad/m]; negative if the drive reverses.
        backlash: The total of all stages, at the joint [rad or m].
        assumed: The parts that are defaults, as the config does not declare them.
        rated: Whether the config gives any value of the motor itself.
    """

    joint: Joint
    ratio: float
    backlash: float
    encoder: EncoderConfig
    motor: MotorConfig
    assumed: tuple[str, ...] = ()
    rated: bool = False
    second_encoder: EncoderConfig | None = None

    @property
    def counts_per_turn(self) -> int:
        """Counts in one turn of the encoder's shaft."""
        if self.encoder.type == "incremental":
            return self.encoder.pulses * (4 if self.encoder.quadrature else 1)
        return 1 << self.encoder.tracks

    @property
    def step(self) -> float:
        """Joint motion per count [rad or m]; negative if the count falls as the joint advances."""
        if self.encoder.mount == "motor":
            travel = math.tau / self.ratio
        else:
            travel = math.tau if self.joint.is_revolute else self.encoder.travel_per_turn
        return self.encoder.direction * travel / self.counts_per_turn

    @property
    def reflected_inertia(self) -> float:
        """The rotor's inertia as the joint feels it [kg m² or kg]."""
        return self.motor.inertia * self.ratio**2

    @property
    def reflected_friction(self) -> float:
        """The rotor's viscous friction as the joint feels it [N m s or N s/m]."""
        return self.motor.friction * self.ratio**2

    @property
    def needs_homing(self) -> bool:
        """Whether the count starts from wherever the joint is at power-up."""
        return self.encoder.type == "incremental" and not self.encoder.homed

    @property
    def uncertainty(self) -> float:
        """How far the joint can move without changing the count [rad or m]."""
        return abs(self.step) + (self.backlash if self.encoder.mount == "motor" else 0.0)


def drive_of(robot: Robot, name: str) -> Drive:
    """Return the drive of one of the robot's `joint_names`."""
    joint = robot.tree.joints[name]
    config = robot.config.drives.get(name, DriveConfig())
    ratio, backlash = 1.0, 0.0
    for stage in config.stages or [DEFAULT_GEARBOX if joint.is_revolute else DEFAULT_SCREW]:
        ratio *= stage.ratio
        backlash = backlash / abs(stage.ratio) + stage.backlash
    parts = config.encoder, config.motor, config.assumed, config.rated, config.second_encoder
    return Drive(joint, ratio, backlash, *parts)


def coupling_matrix(robot: Robot) -> FloatArray:
    """Return the (n, n) matrix C over `joint_names`, which is the identity without couplings.

    The drive coordinates are u = C q. Motor i turns by its drive's ratio times u[i], and the
    efforts at the joints are Cᵀ times those of the drives.
    """
    names = robot.joint_names
    matrix = np.eye(len(names))
    for coupling in robot.config.couplings:
        indices = [names.index(name) for name in coupling.joints]
        matrix[np.ix_(indices, indices)] = coupling.matrix
    return matrix

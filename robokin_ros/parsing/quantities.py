"""The kinds of physical quantity, such as an angle or a torque, and which units fit them.

Kinds multiply and divide, so any other is at hand: `TORQUE / ANGLE` is a stiffness.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from robokin_ros.errors import InputError

_BASE_UNITS = ("kg", "m", "rad", "cycle", "s", "A")


class UnitError(InputError):
    """A value's units do not fit each other, or the quantity that it stands for."""


@dataclass(frozen=True)
class Kind:
    """The exponent of each base quantity. Angles and cycles count, to tell rad/s from Hz."""

    mass: float = 0
    length: float = 0
    angle: float = 0
    cycles: float = 0
    time: float = 0
    current: float = 0

    @property
    def exponents(self) -> tuple[float, ...]:
        """The exponents of kg, m, rad, cycle, s and A."""
        return self.mass, self.length, self.angle, self.cycles, self.time, self.current

    def __mul__(self, other: "Kind") -> "Kind":
        return Kind(*(a + b for a, b in zip(self.exponents, other.exponents, strict=True)))

    def __truediv__(self, other: "Kind") -> "Kind":
        return self * other**-1

    def __pow__(self, power: float) -> "Kind":
        return Kind(*(exponent * power for exponent in self.exponents))

    def __str__(self) -> str:
        return _NAMES[self][0] if self in _NAMES else f"a quantity in {self.units}"

    @property
    def units(self) -> str:
        """The usual units, for a message."""
        if self in _NAMES:
            return _NAMES[self][1]
        pairs = zip(_BASE_UNITS, self.exponents, strict=True)
        return " ".join(f"{unit}^{power:g}".removesuffix("^1") for unit, power in pairs if power)

    def is_same_as(self, wanted: "Kind") -> bool:
        """Return whether this is the wanted kind, given that the radian is a ratio.

        So a bare number is of every kind, N m s is N m s/rad, and a radius times an angle is a
        length.
        """
        is_arc = wanted.length > 0 and self == wanted * ANGLE
        return (
            wanted == ANY or is_arc or self in (PLAIN, wanted, replace(wanted, angle=0, cycles=0))
        )

    def fits(self, wanted: "Kind") -> bool:
        """Return whether it is the same kind, or short for it, as `90deg` is for 90 deg/s."""
        return self.is_same_as(wanted) or wanted in _SHORT_FOR.get(self, ())


ANY = Kind(mass=math.inf)  # Where the kind is unknown: the units need only fit each other.
PLAIN = Kind()
ANGLE = Kind(angle=1)
LENGTH = Kind(length=1)
TIME = Kind(time=1)
MASS = Kind(mass=1)
CURRENT = Kind(current=1)
FREQUENCY = Kind(cycles=1) / TIME
LINEAR_VELOCITY = LENGTH / TIME
LINEAR_ACCELERATION = LENGTH / TIME**2
LINEAR_JERK = LENGTH / TIME**3
ANGULAR_VELOCITY = ANGLE / TIME
ANGULAR_ACCELERATION = ANGLE / TIME**2
ANGULAR_JERK = ANGLE / TIME**3
FORCE = MASS * LINEAR_ACCELERATION
TORQUE = FORCE * LENGTH
INERTIA = MASS * LENGTH**2
POWER = TORQUE / TIME
VOLTAGE = POWER / CURRENT
RESISTANCE = VOLTAGE / CURRENT
INDUCTANCE = RESISTANCE * TIME
VISCOUS_FRICTION = TORQUE / ANGULAR_VELOCITY
TORQUE_CONSTANT = VOLTAGE / ANGULAR_VELOCITY  # Also the back-EMF constant; N m/A fits it.

XYZ_RPY = (LENGTH,) * 3 + (ANGLE,) * 3
POSE_MATRIX = (PLAIN, PLAIN, PLAIN, LENGTH) * 3 + (PLAIN,) * 4  # By rows.
POSE_KINDS = {7: (LENGTH,) * 3 + (PLAIN,) * 4, 16: POSE_MATRIX}  # By the number of values.
MOTION_KINDS = {  # The numbers that hold for a whole motion, by their names in `plan`.
    "duration": TIME,
    "speed": PLAIN,
    "blend": LENGTH,
    "tool_speed": LINEAR_VELOCITY,
    "tool_acceleration": LINEAR_ACCELERATION,
    "smoothing": ANY,  # Of joints, which may turn or slide.
    "position_tolerance": LENGTH,
    "orientation_tolerance": ANGLE,
}

_NAMES = {
    PLAIN: ("a plain number", "no unit"),
    ANGLE: ("an angle", "rad or deg"),
    LENGTH: ("a length", "m or mm"),
    TIME: ("a time", "s or ms"),
    MASS: ("a mass", "kg or g"),
    CURRENT: ("a current", "A or mA"),
    FREQUENCY: ("a frequency", "Hz"),
    LINEAR_VELOCITY: ("a linear velocity", "m/s or mm/s"),
    LINEAR_ACCELERATION: ("a linear acceleration", "m/s^2"),
    LINEAR_JERK: ("a linear jerk", "m/s^3"),
    ANGULAR_VELOCITY: ("an angular velocity", "rad/s, deg/s or rpm"),
    ANGULAR_ACCELERATION: ("an angular acceleration", "rad/s^2 or deg/s^2"),
    ANGULAR_JERK: ("an angular jerk", "rad/s^3 or deg/s^3"),
    FORCE: ("a force", "N"),
    TORQUE: ("a torque", "Nm or mNm"),
    INERTIA: ("an inertia", "kg m^2 or g cm^2"),
    POWER: ("a power", "W"),
    VOLTAGE: ("a voltage", "V"),
    RESISTANCE: ("a resistance", "ohm"),
    INDUCTANCE: ("an inductance", "H or mH"),
    VISCOUS_FRICTION: ("a viscous friction", "Nm s/rad"),
    TORQUE_CONSTANT: ("a torque constant", "Nm/A or V s/rad"),
}
# Seconds and kilograms may go unsaid after an angle or a length, as in `2 * (300mm)^2`.
_SHORT_FOR = {
    ANGLE: (ANGULAR_VELOCITY, ANGULAR_ACCELERATION, ANGULAR_JERK),
    LENGTH: (LINEAR_VELOCITY, LINEAR_ACCELERATION, LINEAR_JERK),
    LENGTH**2: (INERTIA,),
}


def joint_kinds(angular: Iterable[bool]) -> list[Kind]:
    """Return the kinds of joint values, as in `joint_kinds(chain.kinematics.angular)`."""
    return [ANGLE if is_angular else LENGTH for is_angular in angular]


def coordinate_kinds(labels: Iterable[str]) -> list[Kind]:
    """Return the kinds of a task's `labels`. A direction may be given as three lengths."""
    return joint_kinds(label in ("roll", "pitch", "yaw") for label in labels)


def target_kinds(count: int, labels: Sequence[str]) -> Sequence[Kind]:
    """Return the kinds of a target that has `count` values, for a task with these coordinates."""
    return POSE_KINDS.get(count) or coordinate_kinds(labels)


def row_kinds(rows: Iterable[str]) -> list[Kind]:
    """Return the kinds of the velocities in a Jacobian's rows, such as `vx` and `wz`."""
    return rates(joint_kinds(row.startswith("w") for row in rows))


def rates(kinds: Iterable[Kind], order: int = 1) -> list[Kind]:
    """Return the kinds of the time derivatives of that order."""
    return [kind if kind == ANY else kind / TIME**order for kind in kinds]


def efforts(kinds: Iterable[Kind]) -> list[Kind]:
    """Return a torque for each angle or angular velocity, and a force for each other kind."""
    return [TORQUE if kind.angle else FORCE for kind in kinds]

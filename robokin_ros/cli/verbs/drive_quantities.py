"""The quantities of `robokin drive motor` and `robokin drive encoder`: options, kinds and units."""

from typing import NamedTuple

from robokin_ros.parsing import quantities as kinds
from robokin_ros.parsing.quantities import ANGLE, LENGTH, PLAIN, Kind


class Quantity(NamedTuple):
    """An option's symbol, help and kind, and its kind for a link that slides if that differs."""

    symbol: str
    help: str
    turning: Kind
    sliding: Kind | None = None

    def kind(self, linear: bool) -> Kind:
        """Return the kind for a link that slides, or for one that turns."""
        return (linear and self.sliding) or self.turning


RATIO = Quantity(
    "N", "The motor's speed over the link's, in place of stages.", PLAIN, ANGLE / LENGTH
)
MOTOR = {
    "ratio": RATIO,
    "motor_inertia": Quantity("J", "The rotor's inertia [kg m²].", kinds.INERTIA),
    "link_inertia": Quantity(
        "J", "The link's inertia about the joint [kg m²].", kinds.INERTIA, kinds.MASS
    ),
    "link_speed": Quantity(
        "W", "The link's speed [rad/s].", kinds.ANGULAR_VELOCITY, kinds.LINEAR_VELOCITY
    ),
    "motor_speed": Quantity(
        "W", "The motor's speed [rad/s], or as in 3000rpm.", kinds.ANGULAR_VELOCITY
    ),
    "acceleration": Quantity(
        "A",
        "The link's acceleration [rad/s²].",
        kinds.ANGULAR_ACCELERATION,
        kinds.LINEAR_ACCELERATION,
    ),
    "motor_acceleration": Quantity(
        "A", "The motor's acceleration [rad/s²].", kinds.ANGULAR_ACCELERATION
    ),
    "load": Quantity("T", "The torque against the link [N m].", kinds.TORQUE, kinds.FORCE),
    "motor_torque": Quantity("T", "The motor's torque [N m].", kinds.TORQUE),
    "current": Quantity("I", "The armature's current [A].", kinds.CURRENT),
    "voltage": Quantity("V", "The armature's voltage [V].", kinds.VOLTAGE),
    "torque_constant": Quantity("K", "The torque constant [N m/A].", kinds.TORQUE_CONSTANT),
    "voltage_constant": Quantity(
        "K",
        "The back-EMF constant [V s/rad], if it differs from the torque constant.",
        kinds.TORQUE_CONSTANT,
    ),
    "resistance": Quantity("R", "The armature's resistance [Ω].", kinds.RESISTANCE),
    "friction": Quantity(
        "F", "The viscous friction at the motor [N m s/rad].", kinds.VISCOUS_FRICTION
    ),
    "link_friction": Quantity(
        "F",
        "The viscous friction at the link [N m s/rad].",
        kinds.VISCOUS_FRICTION,
        kinds.FORCE / kinds.LINEAR_VELOCITY,
    ),
    "efficiency": Quantity("E", "The transmission's efficiency, at most 1.", PLAIN),
}
ENCODER = {
    "ratio": RATIO,
    "link_length": Quantity("L", "The distance from the joint to the tip [m].", LENGTH),
    "tip_resolution": Quantity(
        "D", "The tip's motion for one count [m]. An angle given here is the link's.", LENGTH
    ),
    "link_resolution": Quantity("ANGLE", "The link's motion for one count.", ANGLE, LENGTH),
    "counts": Quantity("N", "The counts in one turn of the encoder.", PLAIN),
    "tracks": Quantity("N", "The tracks, or bits, of an absolute encoder.", PLAIN),
    "pulses": Quantity("N", "The pulses in one turn of an incremental encoder.", PLAIN),
    "joint_range": Quantity("ANGLE", "The joint's whole travel.", ANGLE, LENGTH),
    "turn_bits": Quantity("N", "The bits that count the encoder's turns.", PLAIN),
    "count_rate": Quantity("F", "The encoder's counts per second.", kinds.FREQUENCY),
    "link_speed": MOTOR["link_speed"],
    "motor_speed": MOTOR["motor_speed"],
}

# The results' units, for a link that turns and for one that slides.
_UNITS = {
    ("", "rad/m"): "ratio matched_ratio least_ratio",
    ("kg m²", "kg m²"): "motor_inertia matched_inertia reflected_inertia total_inertia",
    ("kg m²", "kg"): "link_inertia",
    ("rad/s", "rad/s"): "motor_speed",
    ("rad/s", "m/s"): "link_speed",
    ("rad/s²", "rad/s²"): "motor_acceleration",
    ("rad/s²", "m/s²"): "acceleration",
    ("N m", "N m"): "motor_torque reflected_torque",
    ("N m", "N"): "load link_torque",
    ("1/s", "1/s"): "count_rate",
    ("Hz", "Hz"): "pulse_frequency",
    ("A", "A"): "current",
    ("V", "V"): "voltage",
    ("N m/A", "N m/A"): "torque_constant",
    ("Ω", "Ω"): "resistance",
    ("N m s/rad", "N m s/rad"): "friction",
    ("N m s/rad", "N s/m"): "link_friction",
    ("rad", "rad"): "motor_resolution encoder_resolution",
    ("rad", "m"): "link_resolution achieved_link_resolution resolution joint_range",
    ("m", "m"): "link_length tip_resolution achieved_tip_resolution resolution_at_tip",
}


def flag(name: str) -> str:
    """Return the option of a quantity."""
    return "--" + name.replace("_", "-")


def unit(name: str, linear: bool) -> str:
    """Return the unit that follows a result's name, as in ` [m]`, or nothing."""
    stem = name.removesuffix("_quadrature")
    found = next((units[linear] for units, names in _UNITS.items() if stem in names.split()), "")
    return found and f" [{found}]"

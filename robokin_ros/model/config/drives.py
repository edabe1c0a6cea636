"""The `drives` section of a robot's config: each joint's transmission, encoder and motor."""

from dataclasses import dataclass, field, fields

from robokin_ros.model.config.drive_section import LARGEST, DriveSection
from robokin_ros.model.config.encoders import EncoderConfig, read_encoders
from robokin_ros.model.config.transmission import Stage, read_transmission
from robokin_ros.model.tree import Joint, Tree
from robokin_ros.parsing import quantities
from robokin_ros.parsing.yaml_document import Section

MOTOR_MODELS = ("ideal", "dc_motor", "rigid_body")

_PARTS = ("transmission", "encoder", "motor")
_MOTOR_KINDS = {
    "resistance": quantities.RESISTANCE,
    "inductance": quantities.INDUCTANCE,
    "torque_constant": quantities.TORQUE_CONSTANT,
    "inertia": quantities.INERTIA,
    "friction": quantities.VISCOUS_FRICTION,
    "voltage_limit": quantities.VOLTAGE,
    "current_limit": quantities.CURRENT,
    "continuous_current": quantities.CURRENT,
    "position_gain": quantities.TIME**-1,
}
_MAX_POSITION_GAIN = 500.0  # [1/s] A higher gain needs ever more servo steps per simulated second.


@dataclass(frozen=True)
class MotorConfig:
    """A DC motor and its servo. The fields are the config's keys and defaults.

    Attributes:
        model: `ideal`, `dc_motor` or `rigid_body`.
        resistance: The armature's resistance R [Ω].
        inductance: The armature's inductance L [H].
        torque_constant: The constant k [N m/A], which is also the back-EMF constant [V s/rad].
        inertia: The rotor's inertia Jm [kg m²].
        friction: The viscous friction F at the motor [N m s/rad].
        voltage_limit: The most that the supply gives [V].
        current_limit: The most that the amplifier gives [A]. With 0, the motor is off.
        position_gain: The gain of the position loop [1/s], up to 500. It is lowered where the
            inductance would make the loops oscillate.
        link_inertia: The load Jl at the joint [kg m² or kg]. By default it is all that the joint
            carries at `home`.
        continuous_current: The RMS current [A] that the motor can bear. Only sizing reads it.
    """

    model: str = "ideal"
    resistance: float = 0.6
    inductance: float = 8e-4
    torque_constant: float = 0.1
    inertia: float = 1e-4
    friction: float = 1e-5
    voltage_limit: float = 48.0
    current_limit: float = 15.0
    position_gain: float = 50.0
    link_inertia: float | None = None
    continuous_current: float | None = None


@dataclass(frozen=True)
class DriveConfig:
    """One joint's drive.

    Attributes:
        stages: From the motor to the joint; none means the default.
        assumed: Which of `transmission`, `encoder` and `motor` the config leaves out.
        rated: Whether the config gives any value of the motor itself, as a data sheet would.
        motor_keys: Those that the config gives under `motor`.
    """

    stages: tuple[Stage, ...] = ()
    encoder: EncoderConfig = field(default_factory=EncoderConfig)
    motor: MotorConfig = MotorConfig()
    assumed: tuple[str, ...] = _PARTS
    rated: bool = False
    second_encoder: EncoderConfig | None = None
    motor_keys: frozenset[str] = frozenset()


def read_drives(section: Section, tree: Tree) -> dict[str, DriveConfig]:
    """Read the drives by joint name, refusing a mistyped key or an impossible value by name."""
    drives = DriveSection(section, "drives")
    return {name: _read_drive(drives.section(name), tree.joints[name]) for name in section}


def _read_drive(drive: DriveSection, joint: Joint) -> DriveConfig:
    drive.allow(_PARTS)
    stages = read_transmission(drive) if "transmission" in drive else ()
    if stages and stages[-1].linear == joint.is_revolute:
        need = "without" if joint.is_revolute else "that ends in"
        drive.refuse("transmission", f"one {need} a screw or a rack: the joint is {joint.kind}")
    encoder, *second = read_encoders(drive, joint)
    assumed = tuple(part for part in _PARTS if part not in drive)
    motor = drive.section("motor")
    config = _read_motor(motor, joint)
    rated = any(key not in ("model", "position_gain", "link_inertia") for key in motor.entries)
    parts = stages, encoder, config, assumed, rated, next(iter(second), None)
    return DriveConfig(*parts, motor_keys=frozenset(motor.entries))


def _read_motor(motor: DriveSection, joint: Joint) -> MotorConfig:
    motor.allow(each.name for each in fields(MotorConfig))
    kinds = _MOTOR_KINDS | {
        "link_inertia": quantities.INERTIA if joint.is_revolute else quantities.MASS
    }
    given = {
        key: motor.positive(
            key, kinds[key], _MAX_POSITION_GAIN if key == "position_gain" else LARGEST
        )
        for key in motor.entries
        if key != "model"
    }
    return MotorConfig(motor.choice("model", MOTOR_MODELS, MotorConfig.model), **given)

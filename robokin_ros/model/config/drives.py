"""The `drives` section of a robot's config: each joint's transmission, encoder and motor."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, NoReturn

from robokin_ros.model.tree import Joint, Tree
from robokin_ros.parsing import quantities
from robokin_ros.parsing.quantities import ANGLE, LENGTH, PLAIN, Kind
from robokin_ros.parsing.yaml_document import Section
from robokin_ros.wording import match_name, shorten

MOTOR_MODELS = ("ideal", "dc_motor")

_PARTS = ("transmission", "encoder", "motor")
_WHEEL_KEYS = ("input_teeth", "output_teeth", "input_radius", "output_radius")
_STAGE_KEYS = {
    "ratio": ("ratio",),
    "gears": _WHEEL_KEYS,
    "harmonic": ("flexspline_teeth", "circular_spline_teeth"),
    "belt": _WHEEL_KEYS,
    "screw": ("lead",),
    "rack": ("radius",),
}
_ENCODER_KEYS = {
    "absolute": ("tracks", "gray"),
    "multi_turn": ("tracks", "turn_bits", "gray"),
    "incremental": ("pulses", "quadrature", "index", "counter_bits", "homed"),
}
_MOTOR_KINDS = {
    "resistance": quantities.RESISTANCE,
    "inductance": quantities.INDUCTANCE,
    "torque_constant": quantities.TORQUE_CONSTANT,
    "inertia": quantities.INERTIA,
    "friction": quantities.VISCOUS_FRICTION,
    "voltage_limit": quantities.VOLTAGE,
    "current_limit": quantities.CURRENT,
    "position_gain": quantities.TIME**-1,
}
# Every count must fit the 64 bits of a message.
_BIT_RANGES = {"tracks": (1, 32), "turn_bits": (1, 31), "counter_bits": (2, 64)}
_MAY_BE_ZERO = ("backlash", "inductance", "friction", "link_inertia")
_SMALLEST, _LARGEST = 1e-12, 1e9  # Of any value, so that products and quotients stay finite.
_MAX_POSITION_GAIN = 500.0  # [1/s] A higher gain needs ever more servo steps per simulated second.


@dataclass(frozen=True)
class Stage:
    """One stage of a transmission.

    Attributes:
        ratio: Input speed over output speed, negative if the stage reverses; rad/m if `linear`.
        linear: Whether the output is a translation, as of a screw or a rack.
        backlash: Total play at the stage's output [rad or m].
    """

    ratio: float
    linear: bool = False
    backlash: float = 0.0


@dataclass(frozen=True)
class EncoderConfig:
    """An encoder. The fields are the config's keys and defaults, described in docs/drives.md."""

    type: str = "multi_turn"
    mount: str = "motor"
    direction: int = 1
    travel_per_turn: float = 0.01
    tracks: int = 12
    turn_bits: int = 16
    gray: bool = False
    pulses: int = 1000
    quadrature: bool = True
    index: bool = False
    counter_bits: int = 32
    homed: bool = False


@dataclass(frozen=True)
class MotorConfig:
    """A DC motor and its servo. The fields are the config's keys and defaults.

    Attributes:
        model: One of `MOTOR_MODELS`.
        resistance: Of the armature [Ω].
        inductance: Of the armature [H].
        torque_constant: [N m/A], which is also the back-EMF constant [V s/rad].
        inertia: Of the rotor [kg m²].
        friction: Viscous, at the motor [N m s/rad].
        voltage_limit: [V].
        current_limit: [A].
        position_gain: Of the position loop [1/s].
        link_inertia: The load at the joint [kg m² or kg]; None to compute it from the URDF.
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


@dataclass(frozen=True)
class DriveConfig:
    """One joint's drive.

    Attributes:
        stages: From the motor to the joint; none means the default.
        assumed: Which of `transmission`, `encoder` and `motor` the config leaves out.
        rated: Whether the config gives any value of the motor itself, as a data sheet would.
    """

    stages: tuple[Stage, ...] = ()
    encoder: EncoderConfig = EncoderConfig()
    motor: MotorConfig = MotorConfig()
    assumed: tuple[str, ...] = _PARTS
    rated: bool = False


def read_drives(section: Section, tree: Tree) -> dict[str, DriveConfig]:
    """Read the drives by joint name, refusing a mistyped key or an impossible value by name."""
    drives = _DriveSection(section, "drives")
    return {name: _read_drive(drives.section(name), tree.joints[name]) for name in section}


def read_stages(stages: Any) -> tuple[Stage, ...]:
    """Read what would stand under a drive's `transmission` key."""
    return _read_transmission(_DriveSection(Section("stages", {"transmission": stages}), ""))


class _DriveSection:
    """A mapping below `drives`, with accessors that check a value's type and range.

    An error names the value by its dotted path, such as `drives.joint1.motor.resistance`.
    """

    def __init__(self, entries: Section, path: str) -> None:
        self.entries = entries
        self._path = path

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def name(self, key: str) -> str:
        return f"{self._path}.{key}" if self._path else key

    def section(self, key: str) -> "_DriveSection":
        return _DriveSection(self.entries.section(key), self.name(key))

    def item(self, key: str, label: str, entries: Mapping[str, Any]) -> "_DriveSection":
        """Return one of the mappings in the list under a key."""
        if not isinstance(entries, Section):
            entries = Section(self.entries.location_of(key), entries)
        return _DriveSection(entries, self.name(key) + label)

    def allow(self, keys: Iterable[str], kind: str = "") -> None:
        """Refuse any other key, and spell these as given. `kind` is the `type` that has them."""
        of_kind = f" (type {kind})" if kind else ""
        self.entries = self.entries.keyed(f"key in {self._path}{of_kind}:", dict.fromkeys(keys))

    def refuse(self, key: str, valid: str) -> NoReturn:
        given = shorten(repr(self.entries[key])) if key in self else "missing"
        self.entries.refuse(key, f"{self.name(key)} is {given}, but must be {valid}")

    def choice(self, key: str, choices: Collection[str], default: str) -> str:
        word = match_name(str(self.entries.get(key, default)), choices)
        return word or self.refuse(key, f"one of {', '.join(choices)}")

    def flag(self, key: str) -> bool:
        value = self.entries[key]
        return value if isinstance(value, bool) else self.refuse(key, "true or false")

    def number(self, key: str, kind: Kind = PLAIN) -> float:
        if key not in self:
            self.refuse(key, "given")
        return self.entries.number(key, self.name(key), kind)

    def positive(self, key: str, kind: Kind) -> float:
        number = self.number(key, kind)
        largest = _MAX_POSITION_GAIN if key == "position_gain" else _LARGEST
        if not (_SMALLEST <= number <= largest or (number == 0 and key in _MAY_BE_ZERO)):
            zero = "zero or " if key in _MAY_BE_ZERO else ""
            self.refuse(key, f"{zero}positive, from {_SMALLEST:g} to {largest:g}")
        return number

    def integer(self, key: str) -> int:
        lowest, highest = _BIT_RANGES.get(key, (1, int(_LARGEST)))
        number = self.number(key)
        if not (lowest <= number <= highest and number.is_integer()):
            self.refuse(key, f"a whole number from {lowest} to {highest}")
        return int(number)

    def direction(self, default: int) -> int:
        sign = self.number("direction") if "direction" in self else default
        return int(sign) if abs(sign) == 1 else self.refuse("direction", "1 or -1")


def _read_drive(drive: _DriveSection, joint: Joint) -> DriveConfig:
    drive.allow(_PARTS)
    stages = _read_transmission(drive) if "transmission" in drive else ()
    if stages and stages[-1].linear == joint.is_revolute:
        need = "without" if joint.is_revolute else "that ends in"
        drive.refuse("transmission", f"one {need} a screw or a rack: the joint is {joint.kind}")
    encoder = _read_encoder(drive.section("encoder"), joint)
    assumed = tuple(part for part in _PARTS if part not in drive)
    motor = drive.section("motor")
    config = _read_motor(motor, joint)
    rated = any(key not in ("model", "position_gain", "link_inertia") for key in motor.entries)
    return DriveConfig(stages, encoder, config, assumed, rated)


def _read_transmission(drive: _DriveSection) -> tuple[Stage, ...]:
    """Read one stage or a list of them. A bare number is a stage with that ratio."""
    given = drive.entries["transmission"]
    listed = isinstance(given, list | tuple)
    stages = []
    for index, value in enumerate(given if listed else [given]):
        entries = value if isinstance(value, Mapping) else {"ratio": value}
        stage = drive.item("transmission", f"[{index}]" if listed else "", entries)
        stages.append(_read_stage(stage))
    if not stages:
        drive.refuse("transmission", "at least one stage; a direct drive has the ratio 1")
    if any(stage.linear for stage in stages[:-1]):
        drive.refuse("transmission", "ended by its screw or rack, with no stage after it")
    ratio = abs(math.prod(stage.ratio for stage in stages))
    if not 1 / _LARGEST <= ratio <= _LARGEST:
        valid = f"from {1 / _LARGEST:g} to {_LARGEST:g}"
        drive.refuse("transmission", f"of a total ratio {valid}, not {ratio:g}")
    return tuple(stages)


def _read_stage(stage: _DriveSection) -> Stage:
    common = ("type", "direction", "backlash")
    stage.allow([*common, *(key for keys in _STAGE_KEYS.values() for key in keys)])
    kind = stage.choice("type", _STAGE_KEYS, default="ratio" if "ratio" in stage else "")
    stage.allow([*common, *_STAGE_KEYS[kind]], kind)
    reverses = kind in ("gears", "harmonic")
    direction = stage.direction(default=-1 if reverses else 1)
    linear = kind in ("screw", "rack")
    backlash = (
        stage.positive("backlash", LENGTH if linear else ANGLE) if "backlash" in stage else 0.0
    )
    return Stage(direction * _stage_ratio(kind, stage), linear, backlash)


def _stage_ratio(kind: str, stage: _DriveSection) -> float:
    """Return input speed over output speed, without its sign; [rad/m] for a screw or a rack."""
    if kind == "ratio":
        return stage.positive("ratio", PLAIN)
    if kind == "screw":
        return math.tau / stage.positive("lead", LENGTH)
    if kind == "rack":
        return 1 / stage.positive("radius", LENGTH)
    if kind == "harmonic":
        return _harmonic_ratio(stage)
    if "input_radius" not in stage and "output_radius" not in stage:
        return stage.integer("output_teeth") / stage.integer("input_teeth")
    for key in ("input_teeth", "output_teeth"):
        if key in stage:
            stage.refuse(key, "left out where radii are given")
    return stage.positive("output_radius", LENGTH) / stage.positive("input_radius", LENGTH)


def _harmonic_ratio(stage: _DriveSection) -> float:
    """Return the ratio with the circular spline fixed, which by default has two more teeth."""
    flexspline = stage.integer("flexspline_teeth")
    if "circular_spline_teeth" not in stage:
        return flexspline / 2
    difference = stage.integer("circular_spline_teeth") - flexspline
    if difference <= 0:
        stage.refuse("circular_spline_teeth", f"more than the flexspline's {flexspline}")
    return flexspline / difference


def _read_encoder(encoder: _DriveSection, joint: Joint) -> EncoderConfig:
    encoder.allow(field.name for field in fields(EncoderConfig))
    implied = "incremental" if "pulses" in encoder else EncoderConfig.type
    kind = encoder.choice("type", _ENCODER_KEYS, implied)
    encoder.allow(("type", "mount", "direction", "travel_per_turn", *_ENCODER_KEYS[kind]), kind)
    mount = encoder.choice("mount", ("motor", "joint"), EncoderConfig.mount)
    given: dict[str, Any] = {
        key: encoder.integer(key) if key in (*_BIT_RANGES, "pulses") else encoder.flag(key)
        for key in _ENCODER_KEYS[kind]
        if key in encoder
    }
    if "travel_per_turn" in encoder:
        if joint.is_revolute or mount != "joint":
            valid = "left out, except on a prismatic joint with mount: joint"
            encoder.refuse("travel_per_turn", valid)
        given["travel_per_turn"] = encoder.positive("travel_per_turn", LENGTH)
    return EncoderConfig(kind, mount, encoder.direction(default=1), **given)


def _read_motor(motor: _DriveSection, joint: Joint) -> MotorConfig:
    motor.allow(field.name for field in fields(MotorConfig))
    kinds = _MOTOR_KINDS | {
        "link_inertia": quantities.INERTIA if joint.is_revolute else quantities.MASS
    }
    given = {key: motor.positive(key, kinds[key]) for key in motor.entries if key != "model"}
    return MotorConfig(motor.choice("model", MOTOR_MODELS, MotorConfig.model), **given)

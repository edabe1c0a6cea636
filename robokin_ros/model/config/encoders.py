"""A drive's `encoder` in the config."""

from dataclasses import dataclass, fields, replace
from typing import Any

from robokin_ros.model.config.drive_section import LARGEST, DriveSection
from robokin_ros.model.tree import Joint
from robokin_ros.parsing.quantities import LENGTH

_COMMON_KEYS = ("type", "mount", "direction", "travel_per_turn", "zero_count")
_ENCODER_KEYS = {
    "absolute": ("tracks", "gray"),
    "multi_turn": ("tracks", "turn_bits", "gray"),
    "incremental": ("pulses", "quadrature", "index", "counter_bits", "homed"),
}
# Every count must fit the 64 bits of a message.
_RANGES = {
    "tracks": (1, 32),
    "turn_bits": (1, 31),
    "counter_bits": (2, 64),
    "pulses": (1, int(LARGEST)),
}


@dataclass(frozen=True)
class EncoderConfig:
    """An encoder. The fields are the config's keys and defaults.

    Attributes:
        type: `absolute`, `multi_turn` or `incremental`. The key `pulses` implies the last.
        mount: Where it sits: on the `motor`, or on the `joint`.
        direction: With -1, it counts the other way.
        travel_per_turn: On a prismatic joint with `mount: joint`, the travel [m] that counts as one
            turn.
        tracks: The bits for one turn of an `absolute` or a `multi_turn` encoder.
        turn_bits: The further bits with which a `multi_turn` encoder counts its turns.
        gray: Whether the count of those two types is a Gray code.
        pulses: The pulses in one turn of an `incremental` encoder.
        quadrature: Whether it makes four counts of each pulse.
        index: Whether it gives an index pulse once in each turn.
        counter_bits: The length of its counter, which rolls over.
        homed: Whether it is referenced at power-up. Otherwise it reads zero until it is homed.
        zero_count: The count at the joint's zero, before any Gray code. It is often 2048 on a hobby
            servo, and it does not change the positions.
    """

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
    zero_count: int = 0

    @property
    def bits(self) -> int:
        """The length of the word that holds the count."""
        if self.type == "incremental":
            return self.counter_bits
        return self.tracks + (self.turn_bits if self.type == "multi_turn" else 0)

    @property
    def count_range(self) -> tuple[int, int]:
        """The lowest and the highest count that the word holds, before any Gray code."""
        lowest = 0 if self.type == "absolute" or self.gray else -(1 << (self.bits - 1))
        return lowest, lowest + (1 << self.bits) - 1


def read_encoders(drive: DriveSection, joint: Joint) -> list[EncoderConfig]:
    """Read the one or two encoders of a drive."""
    sections = drive.listed("encoder") if "encoder" in drive else [drive.section("encoder")]
    if not 1 <= len(sections) <= 2:
        drive.refuse("encoder", "one encoder, or a list of two")
    return [_read_encoder(section, joint) for section in sections]


def _read_encoder(encoder: DriveSection, joint: Joint) -> EncoderConfig:
    encoder.allow(field.name for field in fields(EncoderConfig))
    implied = "incremental" if "pulses" in encoder else EncoderConfig.type
    kind = encoder.choice("type", _ENCODER_KEYS, implied)
    encoder.allow((*_COMMON_KEYS, *_ENCODER_KEYS[kind]), kind)
    mount = encoder.choice("mount", ("motor", "joint"), EncoderConfig.mount)
    given: dict[str, Any] = {
        key: encoder.integer(key, *_RANGES[key]) if key in _RANGES else encoder.flag(key)
        for key in _ENCODER_KEYS[kind]
        if key in encoder
    }
    if "travel_per_turn" in encoder:
        if joint.is_revolute or mount != "joint":
            valid = "left out, except on a prismatic joint with mount: joint"
            encoder.refuse("travel_per_turn", valid)
        given["travel_per_turn"] = encoder.positive("travel_per_turn", LENGTH)
    config = EncoderConfig(kind, mount, encoder.direction(default=1), **given)
    if "zero_count" in encoder:
        return replace(config, zero_count=encoder.integer("zero_count", *config.count_range))
    return config

"""Serialises the feed's messages, which costs far less than filling and converting rclpy's.

The format is little-endian CDR, version 1. Every middleware of ROS 2 takes it as it is, which is
how bags are played.
"""

import struct
from collections.abc import Sequence

from robokin_ros.nodes.common.conversions import NANOSECONDS

_ENCAPSULATION = b"\x00\x01\x00\x00"  # Names the format. Alignment is counted from its end.
_STAMP = struct.Struct("<iI")
_LENGTH = struct.Struct("<I")


class NamedArrays:
    """A message of a header, `string[] name` and arrays of numbers, as JointState is.

    It is laid out once. After that only the stamp and the numbers are written.
    """

    def __init__(self, names: Sequence[str], types: str) -> None:
        """`types` has one of `struct`'s format characters for each array, such as "ddd"."""
        self._names, self._types = names, types
        self._lengths: list[int] = []
        self._buffer = bytearray()
        self._slots: list[tuple[struct.Struct, int]] = []  # The format and offset of each array.

    def serialize(self, time: float, *arrays: Sequence[float]) -> bytes:
        """Return the message with this stamp [s] and these arrays."""
        if (lengths := list(map(len, arrays))) != self._lengths:
            self._lay_out(lengths)
        buffer = self._buffer
        stamp = divmod(round(time * NANOSECONDS), NANOSECONDS)
        _STAMP.pack_into(buffer, len(_ENCAPSULATION), *stamp)
        for (layout, offset), values in zip(self._slots, arrays, strict=True):
            layout.pack_into(buffer, offset, *values)
        return bytes(buffer)

    def _lay_out(self, lengths: list[int]) -> None:
        self._lengths, self._slots = lengths, []
        self._buffer = bytearray(_ENCAPSULATION + bytes(_STAMP.size))
        self._add_string("")  # The header's frame_id.
        self._add_length(len(self._names))
        for name in self._names:
            self._add_string(name)
        for kind, length in zip(self._types, lengths, strict=True):
            self._add_length(length)
            if length:
                self._align(struct.calcsize(f"<{kind}"))
            layout = struct.Struct(f"<{length}{kind}")
            self._slots.append((layout, len(self._buffer)))
            self._buffer += bytes(layout.size)
        self._align(_LENGTH.size)  # DDS sends whole words.

    def _add_string(self, text: str) -> None:
        terminated = text.encode() + b"\0"
        self._add_length(len(terminated))
        self._buffer += terminated

    def _add_length(self, length: int) -> None:
        self._align(_LENGTH.size)
        self._buffer += _LENGTH.pack(length)

    def _align(self, size: int) -> None:
        self._buffer += bytes(-(len(self._buffer) - len(_ENCAPSULATION)) % size)

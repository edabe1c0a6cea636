"""Writes and reads the feed's messages as bytes, which costs far less than converting rclpy's.

The format is CDR, version 1. Every middleware of ROS 2 takes and gives it as it is, which is how
bags are recorded and played.
"""

import struct
from collections.abc import Sequence

from robokin_ros.nodes.common.conversions import NANOSECONDS

_ENCAPSULATION = b"\x00\x01\x00\x00"  # Says little-endian. Alignment is counted from its end.
_STAMP = struct.Struct("<iI")
_LENGTH = struct.Struct("<I")
_AFTER_STAMP = len(_ENCAPSULATION) + _STAMP.size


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
        self._buffer += bytes(_padding(len(self._buffer), size))


class JointStateReader:
    """Reads JointStates. The names are decoded only where they differ from the last message's."""

    def __init__(self) -> None:
        self._texts = b""  # The frame_id and the names, as they were sent.
        self._names: list[str] = []

    def read(self, data: bytes) -> tuple[float, list[str], Sequence[float], Sequence[float]]:
        """Return the stamp [s], the names, the positions and the velocities."""
        order = "<" if data[1] & 1 else ">"
        sec, nanosec = struct.unpack_from(order + "iI", data, len(_ENCAPSULATION))
        if not (self._texts and data.startswith(self._texts, _AFTER_STAMP)):
            self._read_texts(data, order)
        positions, end = _read_doubles(data, _AFTER_STAMP + len(self._texts), order)
        velocities, _ = _read_doubles(data, end, order)
        return sec + nanosec / NANOSECONDS, self._names, positions, velocities

    def _read_texts(self, data: bytes, order: str) -> None:
        size, offset = _read_length(data, _AFTER_STAMP, order)
        count, offset = _read_length(data, offset + size, order)
        names = []
        for _ in range(count):
            size, start = _read_length(data, offset, order)
            offset = start + size
            names.append(data[start : offset - 1].decode(errors="replace"))
        self._texts, self._names = data[_AFTER_STAMP:offset], names


def _read_length(data: bytes, offset: int, order: str) -> tuple[int, int]:
    """Return the length of a string or an array, and the offset after it."""
    offset += _padding(offset, _LENGTH.size)
    return struct.unpack_from(order + "I", data, offset)[0], offset + _LENGTH.size


def _read_doubles(data: bytes, offset: int, order: str) -> tuple[Sequence[float], int]:
    count, offset = _read_length(data, offset, order)
    if count:
        offset += _padding(offset, 8)
    return struct.unpack_from(f"{order}{count}d", data, offset), offset + 8 * count


def _padding(offset: int, size: int) -> int:
    return (len(_ENCAPSULATION) - offset) % size

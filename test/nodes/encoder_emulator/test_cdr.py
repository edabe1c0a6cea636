"""The feed's own serialisation, against the middleware's."""

import struct

import support.ros  # noqa: F401 (before any message)

from hypothesis import given
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState

from robokin_ros.msg import EncoderCounts, MotorStates
from robokin_ros.nodes.common.conversions import seconds, to_time
from robokin_ros.nodes.encoder_emulator.cdr import JointStateReader, NamedArrays

TYPES = {JointState: "ddd", EncoderCounts: "qd??", MotorStates: "dddd?"}
VALUES = {
    "d": st.floats(allow_nan=False),
    "q": st.integers(-(2**63), 2**63 - 1),
    "?": st.booleans(),
}
NAMES = st.lists(st.text("aj_/é肘", max_size=17), max_size=7)


@given(st.sampled_from(list(TYPES)), NAMES, st.data())
def test_rclpy_reads_what_was_written_whatever_the_lengths(kind, names, data):
    writer = NamedArrays(names, TYPES[kind])
    fields = list(kind.get_fields_and_field_types())[2:]
    for _ in range(3):
        time = data.draw(st.floats(0, 2e9))
        lengths = [data.draw(st.sampled_from([len(names), 0])) for _ in fields]
        arrays = [
            data.draw(st.lists(VALUES[code], min_size=length, max_size=length))
            for code, length in zip(TYPES[kind], lengths, strict=True)
        ]
        expected = kind(name=names, **dict(zip(fields, arrays, strict=True)))
        expected.header.stamp = to_time(time)
        writer.serialize(0.0, *(array[::-1] for array in arrays))  # To be overwritten.
        assert deserialize_message(writer.serialize(time, *arrays), kind) == expected


@given(st.lists(st.tuples(st.text("ab", max_size=9), NAMES), min_size=1, max_size=2), st.data())
def test_what_rclpy_wrote_is_read_whatever_came_before(senders, data):
    reader, arrays = JointStateReader(), st.lists(VALUES["d"], max_size=4)
    for _ in range(4):
        frame, names = data.draw(st.sampled_from(senders))
        position, velocity, effort = (data.draw(arrays) for _ in range(3))
        sent = JointState(name=names, position=position, velocity=velocity, effort=effort)
        sent.header.frame_id, sent.header.stamp = frame, to_time(data.draw(st.floats(0, 2e9)))
        expected = seconds(sent.header.stamp), names, tuple(position), tuple(velocity)
        assert reader.read(serialize_message(sent)) == expected


def test_a_big_endian_sender_is_read_too():
    fields = 7, 500_000_000, 1, b"", 1, 3, b"j1", 1, 0.25, 0, 0
    data = bytes(4) + struct.pack(">iI I4s I I4s I d I I", *fields)
    assert deserialize_message(data, JointState).position.tolist() == [0.25]
    assert JointStateReader().read(data) == (7.5, ["j1"], (0.25,), ())

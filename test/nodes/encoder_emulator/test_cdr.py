"""The feed's own serialisation, against the middleware's."""

import support.ros  # noqa: F401 (before any message)

from hypothesis import given
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from robokin_ros.msg import EncoderCounts, MotorStates
from robokin_ros.nodes.common.conversions import to_time
from robokin_ros.nodes.encoder_emulator.cdr import NamedArrays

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

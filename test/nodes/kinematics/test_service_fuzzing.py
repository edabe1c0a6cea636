"""Whatever a client sends, it gets a status, and the next good request is served."""

from support.ros import Stack

import numpy as np
import pytest
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from hypothesis import given, settings
from hypothesis import strategies as st
from sensor_msgs.msg import JointState
from std_msgs.msg import Header

import robokin_ros as rk
from robokin_ros.msg import Status
from robokin_ros.srv import GetJacobian, SolveFK, SolveIK

ROBOT = rk.load("scara")
ARM = ROBOT.chain()
ANSWERS = {Status.OK, Status.INVALID, Status.UNREACHABLE, Status.OUT_OF_LIMITS, Status.NOT_FOUND}

TEXT = st.text(st.characters(codec="utf-8"), max_size=12)
MODEST = st.floats(-1, 1)
NUMBER = MODEST | st.floats() | st.sampled_from([0.0, 1e-300, 1e154, 1e308, -1e308])
VECTOR = st.one_of(
    st.lists(MODEST, min_size=4, max_size=4),
    st.lists(NUMBER, min_size=4, max_size=4),
    st.lists(NUMBER, max_size=17),
)
LINK = st.sampled_from(ROBOT.link_names) | TEXT
JOINTS = st.lists(st.sampled_from(list(ROBOT.tree.joints)) | TEXT, max_size=5)
POSE = st.builds(
    PoseStamped,
    header=st.builds(Header, frame_id=LINK),
    pose=st.builds(
        Pose,
        position=st.builds(Point, x=NUMBER, y=NUMBER, z=NUMBER),
        orientation=st.builds(Quaternion, x=NUMBER, y=NUMBER, z=NUMBER, w=NUMBER),
    ),
)
CHAIN = {
    "base": LINK,
    "tip": LINK,
    "task": st.sampled_from(["pose", "position", "pointing", "x y", "z", "yaw", "x roll"]) | TEXT,
    "group": TEXT,
}
LOCKS = {"locked_joints": JOINTS, "locked_values": st.lists(NUMBER, max_size=2)}
IK = {
    "target": VECTOR,
    "pose": POSE,
    "seed": VECTOR,
    "ignore_limits": st.booleans(),
    "nearest_only": st.booleans(),
    "position_tolerance": NUMBER,
    "orientation_tolerance": NUMBER,
}
JACOBIAN = dict.fromkeys(["joints", "velocity", "force", "joint_velocities"], VECTOR)


@st.composite
def some_of(draw, fields):
    """A few fields at a time: with many, the first check would refuse nearly every request."""
    names = draw(st.lists(st.sampled_from(sorted(fields)), min_size=1, max_size=3, unique=True))
    return {name: draw(fields[name]) for name in names}


@pytest.fixture(scope="module")
def stack():
    with Stack("scara", nodes="kinematics,encoder_emulator") as running:
        yield running
        assert "Traceback" not in running.process.output
        assert "Warning" not in running.process.output


def ask(stack, kind, name, fields):
    answer = stack.call(kind, name, **fields)
    assert answer.status.code in ANSWERS, answer.status.message
    assert answer.status.code == Status.OK or 0 < len(answer.status.message) < 2000
    good = stack.call(SolveIK, "solve_ik", target=ARM.coordinates(ARM.home).tolist())
    assert good.status.code == Status.OK
    return answer


@settings(max_examples=200)
@given(fields=some_of(CHAIN | {"joints": VECTOR}))
def test_solve_fk(stack, fields):
    answer = ask(stack, SolveFK, "solve_fk", fields)
    assert np.isfinite(answer.coordinates).all()


@settings(max_examples=500)
@given(fields=some_of(CHAIN | LOCKS | IK))
def test_solve_ik(stack, fields):
    target = {} if "pose" in fields else {"target": ARM.coordinates(ARM.home).tolist()}
    answer = ask(stack, SolveIK, "solve_ik", target | fields)
    assert bool(answer.solutions) == (answer.status.code == Status.OK)
    for solution in answer.solutions:
        assert len(solution.joints) == len(answer.joint_names)
        assert np.isfinite(solution.joints).all()


@settings(max_examples=300)
@given(fields=some_of(CHAIN | LOCKS | JACOBIAN | {"tip_axes": st.booleans()}))
def test_get_jacobian(stack, fields):
    answer = ask(stack, GetJacobian, "get_jacobian", fields)
    assert len(answer.jacobian) == answer.rows * len(answer.joint_names)
    assert np.isfinite(answer.jacobian).all()


@settings(max_examples=100)
@given(name=JOINTS, position=VECTOR, velocity=VECTOR)
def test_joint_states(stack, name, position, velocity):
    message = JointState(name=name, position=position, velocity=velocity)
    stack.publisher(JointState, "joint_states").publish(message)
    ask(stack, SolveFK, "solve_fk", {"joints": ARM.home.tolist()})
    status = stack.call(SolveFK, "solve_fk").status
    # The emulator publishes too, so a well-formed message may disagree with it.
    assert status.code == Status.OK or "two publishers of joint_states disagree" in status.message

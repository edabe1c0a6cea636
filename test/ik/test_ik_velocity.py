"""Velocity IK, against Pinocchio's Jacobian and SciPy's linear and quadratic programs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog, minimize

import robokin_ros as rk
from support.arms import (
    SEVEN_JOINT_ARMS,
    SIX_JOINT_ARMS,
    X,
    Y,
    Z,
    arm,
    arm_urdf,
    joint,
    random_configurations,
    serial_chain,
    serial_urdf,
    slide,
    tool,
    turn,
)

BENT = np.array([0.3, -1.0, 1.2, 0.4, 1.0, 0.5])
SNAKE = [slide(axis=X), *(turn((0.1, 0, 0.2), (Z, Y, X)[i % 3], 100) for i in range(9)), tool(X)]
FOLLOWER = joint("revolute", (0.4, 0, 0), Y, (-3, 3), mimic=("j1", -0.5, 0.1))
OTHER_CHAINS = {
    "snake": lambda: serial_chain(SNAKE),
    "ur5 position": lambda: arm("ur5").robot.chain(task="position"),
    "panda pointing": lambda: arm("panda").robot.chain(task="pointing"),
    "mimic": lambda: serial_chain(
        [turn(degrees=170), turn(Z, Y, 90), FOLLOWER, slide(X, X), turn(X, Y), tool(X)],
        task="position",
    ),
    "plane": lambda: serial_chain(
        [turn(degrees=170), turn(Z, Y, 90), turn(X, Y, 120), turn(X, Y, 120), tool((0.2, 0, 0))],
        task="x y z pitch",
    ),
    **{name: lambda name=name: rk.load(name).chain() for name in ("scara", "planar_prr")},
}


def random_cases(chain, count):
    """A third of the configurations have joints on or beyond their limits."""
    random = np.random.default_rng(1)
    for number, q in enumerate(random_configurations(chain, count)):
        limit = np.where(random.random(len(q)) < 0.5, chain.lower - 0.01, chain.upper)
        is_moved = np.isfinite(limit) & (random.random(len(q)) < 0.3) & (number % 3 == 0)
        q = np.where(is_moved, limit, q)
        rows = len(chain.task_jacobian(q))
        yield q, random.normal(size=rows) * 10 ** random.uniform(-2, 0.7)


def bounds_at(chain, q):
    speeds = chain.velocity_limits
    return np.where(q > chain.lower, -speeds, 0), np.where(q < chain.upper, speeds, 0)


def largest_scale(jacobian, velocity, lower, upper):
    program = linprog(
        np.append(np.zeros(len(lower)), -1),
        A_eq=np.column_stack([jacobian, -velocity]),
        b_eq=np.zeros(len(velocity)),
        bounds=[*zip(lower, upper, strict=True), (0, 1)],
        method="highs",
    )
    return program.x[-1]


@pytest.mark.parametrize("name", [*SIX_JOINT_ARMS, *SEVEN_JOINT_ARMS, *OTHER_CHAINS])
def test_the_scale_is_the_largest_that_the_limits_allow(name):
    chain, scales = OTHER_CHAINS[name]() if name in OTHER_CHAINS else arm(name), []
    for q, velocity in random_cases(chain, 60):
        result, jacobian = chain.ik_velocity(q, velocity), chain.task_jacobian(q)
        lower, upper = bounds_at(chain, q)
        assert ((lower <= result.joint_velocities) & (result.joint_velocities <= upper)).all()
        assert_allclose(jacobian @ result.joint_velocities, result.scale * velocity, atol=1e-7)
        assert_allclose(result.achieved_velocity, result.scale * velocity, atol=1e-7)
        best = largest_scale(jacobian, velocity, lower, upper)
        assert result.scale == pytest.approx(best, abs=1e-5)
        assert bool(result.message) == (result.scale < 1)
        scales.append(result.scale)
    assert min(scales) < max(scales) == 1


@pytest.mark.parametrize("name", ["ur5", "panda"])
def test_pinocchio_finds_the_tip_moving_as_asked(name):
    pin = pytest.importorskip("pinocchio")
    chain, model = arm(name), pin.buildModelFromXML(arm_urdf(name))
    data, tip = model.createData(), model.getFrameId(chain.tip)
    for q, velocity in random_cases(chain, 200):
        result = chain.ik_velocity(q, velocity)
        pin.forwardKinematics(model, data, q, result.joint_velocities)
        twist = pin.getFrameVelocity(model, data, tip, pin.LOCAL_WORLD_ALIGNED).vector
        assert_allclose(twist, result.scale * velocity, atol=1e-7)


def test_a_redundant_chain_takes_the_least_weighted_velocities():
    weights = np.array([5.0, 1, 0.2, 1, 3, 1, 1, 0.5, 1, 2])
    config = {"version": 1, "weights": {f"j{i}": w for i, w in enumerate(weights.tolist())}}
    chain, saturated = rk.Robot.from_urdf(serial_urdf(SNAKE), config).chain(), 0
    for q, velocity in random_cases(chain, 60):
        result, jacobian = chain.ik_velocity(q, velocity), chain.task_jacobian(q)
        if result.scale < 1:
            continue
        least = minimize(
            lambda x: weights @ x**2,
            np.zeros(len(q)),
            jac=lambda x: 2 * weights * x,
            bounds=np.transpose(bounds_at(chain, q)),
            constraints={"type": "eq", "fun": lambda x, j=jacobian, v=velocity: j @ x - v},
            method="SLSQP",
            tol=1e-13,
        )
        assert_allclose(result.joint_velocities, least.x, atol=1e-4)
        saturated += np.isclose(least.x, bounds_at(chain, q)).any()
    assert saturated >= 5


@pytest.mark.uncompiled
def test_near_a_singularity_the_velocity_limit_is_kept_and_named():
    chain, q, twist = arm("ur5"), BENT * [1, 1, 1, 1, 1e-4, 1], np.array([0, 0, 0, 0, 0, 0.1])
    result = chain.ik_velocity(q, twist)
    assert np.abs(result.joint_velocities).max() == pytest.approx(2)
    assert 0 < result.scale < 0.01
    assert_allclose(result.achieved_velocity, result.scale * twist, atol=1e-12)
    assert "near a singularity" in result.message
    assert "velocity limit of 2 rad/s" in result.message


@pytest.mark.uncompiled
def test_a_joint_on_its_limit_may_only_return():
    chain = rk.load("planar_2r").chain()
    q = np.array([chain.upper[0], 1.0])
    outwards = chain.task_jacobian(q) @ [0.1, 0.05]
    blocked = chain.ik_velocity(q, outwards)
    assert blocked.scale == 0
    assert not blocked.joint_velocities.any()
    assert "joint1 has reached its upper position limit" in blocked.message
    assert_allclose(chain.ik_velocity(q, -outwards).joint_velocities, [-0.1, -0.05])


@pytest.mark.parametrize("name", ["ur5", "kr16", "iiwa"])
@pytest.mark.parametrize("offset", [0, 1e-12, 1e-9, 1e-7, 1e-6, 1e-5, 1e-3])
def test_at_and_around_a_singularity_the_direction_is_kept(name, offset):
    chain, random = arm(name), np.random.default_rng(0)
    for _ in range(20):
        q = offset * random.normal(size=len(chain.home))
        possible = chain.jacobian(q) @ random.uniform(-0.1, 0.1, len(q))
        assert chain.ik_velocity(q, possible).scale == 1
        for velocity in (possible, random.normal(size=6)):
            result = chain.ik_velocity(q, velocity)
            assert (np.abs(result.joint_velocities) <= chain.velocity_limits).all()
            assert_allclose(result.achieved_velocity, result.scale * velocity, atol=1e-5)
        assert "singularity" in result.message


@pytest.mark.uncompiled
def test_a_lost_direction_is_named_also_without_velocity_limits():
    chain = serial_chain([turn(), turn(X), tool(X)], task="x y")
    result = chain.ik_velocity([0, 0], [-1, 0.1])
    assert result.scale == 0
    assert result.message.endswith("singularity, where it has lost a direction in vx")
    assert_allclose(chain.ik_velocity([0, 0], [0, 5]).joint_velocities, [2, 1])
    assert chain.ik_velocity([0, 1e-3], [-1e3, 0]).scale == 1


@pytest.mark.parametrize("pi", [np.pi, 3.1416, 3.14])
def test_a_short_chain_forgives_the_rounding_in_its_file_and_no_more(pi):
    flipped = turn((0.4, 0, 0), rpy=(pi, 0, 0), degrees=150)
    chain = serial_chain([turn(degrees=150), flipped, slide((0.3, 0, 0)), turn(degrees=180)])
    q, twist = [0.3, 1.2, 0.1, 0.5], np.array([0.1, -0.05, 0.02, 0, 0, 0.2])
    result = chain.ik_velocity(q, twist)
    assert result.scale == 1
    assert_allclose(result.achieved_velocity, twist, atol=abs(pi - np.pi) + 1e-12)
    on_limit = chain.ik_velocity([0.3, 1.2, 1.0, 0.5], twist * [1, 1, 0, 0, 0, 1])
    back = chain.ik_velocity([0.3, 1.2, 1.0, 0.5], twist * [-1, -1, 0, 0, 0, -1])
    assert on_limit.scale == back.scale == 1
    tilting = chain.ik_velocity(q, twist + 0.05 * np.eye(6)[3])
    assert tilting.scale == 0
    assert "only 4 of the 6 directions" in tilting.message


@pytest.mark.parametrize("task", ["position", "pointing", "z x"])
def test_a_twist_counts_only_in_the_rows_of_the_task(task):
    chain = arm("ur5").robot.chain(task=task)
    twist = chain.jacobian(BENT) @ np.linspace(-0.2, 0.3, 6)
    in_rows = chain.ik_velocity(BENT, chain.task_jacobian(BENT) @ np.linspace(-0.2, 0.3, 6))
    result = chain.ik_velocity(BENT, twist)
    assert_allclose(result.joint_velocities, in_rows.joint_velocities, atol=1e-12)
    assert_allclose(result.achieved_velocity, chain.jacobian(BENT) @ result.joint_velocities)


@pytest.mark.parametrize("size", [0, 1e-300, 1e-9, 1e5])
def test_velocities_of_any_size_get_an_answer(size):
    result = arm("panda").ik_velocity("ready", np.full(6, size))
    assert (result.scale == 1) == (size < 1)
    assert_allclose(result.achieved_velocity, result.scale * size, rtol=1e-9)


def test_a_chain_without_joints_cannot_move():
    chain = arm("ur5").robot.chain(base="l6", tip="l7")
    assert chain.ik_velocity([], np.zeros(6)).scale == 1
    assert "only 0 of the 6" in chain.ik_velocity([], np.ones(6)).message


@pytest.mark.parametrize(
    ("q", "velocity", "words"),
    [
        (BENT, [1, 2], r"needs 3 values \(vx, vy, vz\), or the 6 of a twist, but has 2"),
        (BENT, np.array([np.nan, 0, 0]), "must be finite"),
        (BENT, [1e300, 0, 0], "at most"),
        (BENT * np.nan, [1, 0, 0], r"joints\[0\] is nan"),
        ([BENT, BENT], [1, 0, 0], "joints needs 6 values"),
        (None, [1, 0, 0], "joints must hold real numbers"),
    ],
)
def test_bad_input_is_refused_with_its_cause(q, velocity, words):
    with pytest.raises(rk.InputError, match=words):
        arm("ur5").robot.chain(task="position").ik_velocity(q, velocity)

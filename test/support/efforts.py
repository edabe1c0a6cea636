"""Motions whose effort limits bind, and Pinocchio and toppra as their judges."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from scipy.interpolate import PPoly

import robokin_ros as rk
from robokin_ros.trajectory import PlanningError, Waypoint, plan
from support.arms import arm_urdf
from support.judges import dense_times

PAYLOAD, PAYLOAD_XYZ = 2.0, (0.02, -0.03, 0.05)  # [kg], and [m] in the tip's frame
ARMS = ("ur5_inertial", "elbow_6r", "scara", "spherical_rrp")
PATHS = ("joint", "spline", "line", "arc", "blend")


class Case(NamedTuple):
    chain: rk.Chain
    waypoints: list
    options: dict

    def plan(self, **options):
        return plan(self.chain, self.waypoints, **{**self.options, **options})


@cache
def loaded_arm(name):
    """An arm with the payload, and with acceleration limits that leave the efforts to decide."""
    robot = rk.Robot.from_urdf(arm_urdf(name)) if name == "ur5_inertial" else rk.load(name)
    config = {
        "payload": {"mass": PAYLOAD, "frame": robot.chain().tip, "xyz": list(PAYLOAD_XYZ)},
        "acceleration_limits": dict.fromkeys(robot.joint_names, 60),
    }
    return robot.configured(config).chain()


def with_effort_limits(chain, limits):
    entries = dict(zip(chain.joint_names, np.asarray(limits, float).tolist(), strict=True))
    return chain.robot.configured({"effort_limits": entries}).chain()


def limits_of(chain):
    return np.array([chain.robot.tree.joints[name].effort for name in chain.joint_names])


@cache
def _inverse_dynamics(urdf, tip):
    pin = pytest.importorskip("pinocchio")
    model = pin.buildModelFromXML(urdf)
    frame = model.frames[model.getFrameId(tip)]
    point_mass = pin.Inertia(PAYLOAD, np.array(PAYLOAD_XYZ), np.zeros((3, 3)))
    model.appendBodyToJoint(frame.parentJoint, point_mass, frame.placement)
    data, neutral = model.createData(), pin.neutral(model)
    return lambda q, qd, qdd: pin.rnea(
        model, data, pin.integrate(model, neutral, q), qd, qdd
    ).copy()


def pinocchio_efforts(chain, states):
    """The (N, n) efforts of a `loaded_arm`, given its positions, velocities and accelerations."""
    rnea = _inverse_dynamics(chain.robot.urdf, chain.tip)
    return np.array([rnea(*row) for row in zip(*states, strict=True)])


def greatest_share(motion, count=1000):
    """The most of any effort limit that a motion uses, by Pinocchio on dense samples."""
    efforts = pinocchio_efforts(motion.chain, motion.sample(dense_times(motion, count)))
    return (np.abs(efforts) / limits_of(motion.chain)).max()


def random_case(name, path, rng):
    """A path without a stop. Each limit lies between gravity and what full speed would need.

    The share of that range is from 0.3% to 60%, so gravity often takes nearly all of a limit.
    """
    chain = loaded_arm(name)
    while True:
        case = _random_path(chain, path, rng)
        try:
            free = case.plan()
        except PlanningError:
            continue
        if len(free._timed) == 1:
            break
    held = np.abs(chain.gravity(free.sample(dense_times(free)).positions)).max(axis=0)
    spare = np.maximum(free.peak_efforts - held, 0.05 * held + 0.01)
    limits = 1.001 * held + spare * 0.6 * 200 ** -(rng.random() * rng.random(len(held)))
    return case._replace(chain=with_effort_limits(chain, limits))


def _random_path(chain, path, rng):
    count = {"spline": rng.integers(3, 7), "arc": 3, "blend": 4}.get(path, 2)
    reach = (1.5 if path in ("joint", "spline") else 0.5) * chain.kinematics.joint_scale
    points = chain.ready + reach * rng.uniform(-1, 1, (count, len(reach)))
    start, *goals = points.clip(chain.lower, chain.upper)
    options = {"start": start, "profile": "optimal"}
    if path == "arc":
        return Case(chain, [Waypoint(goals[1], via=chain.fk(goals[0])[:3, 3])], options)
    if path == "blend":
        goals = [Waypoint(goal, path=rng.choice(["joint", "line"]), blend=0.05) for goal in goals]
    return Case(chain, goals, options | ({"path": "line"} if path == "line" else {}))


def toppra_duration_within_efforts(motion, gridpoints):
    """How long toppra takes along the path of a motion without a stop, with Pinocchio's efforts."""
    import toppra

    chain, spline = motion.chain, motion._timed[0].section.path
    powers = np.diff(spline.times)[:, None, None] ** np.arange(6)
    polynomials = PPoly((spline.coefficients / powers).transpose(2, 0, 1)[::-1], spline.times)

    class Path(toppra.interpolator.AbstractGeometricPath):
        dof, path_interval = len(chain.joint_names), spline.times[[0, -1]]

        def __call__(self, s, order=0):
            return polynomials(s, order)

    limits, constraint = limits_of(chain), toppra.constraint
    constraints = [
        constraint.JointVelocityConstraint(np.array(chain.velocity_limits)),
        constraint.JointAccelerationConstraint(np.array(chain.acceleration_limits)),
        constraint.JointTorqueConstraint(
            _inverse_dynamics(chain.robot.urdf, chain.tip),
            np.column_stack([-limits, limits]),
            np.zeros(len(limits)),
            constraint.DiscretizationType.Interpolation,
        ),
    ]
    grid = np.linspace(0, spline.duration, gridpoints)
    solver = toppra.algorithm.TOPPRA(constraints, Path(), gridpoints=grid, solver_wrapper="seidel")
    speeds = solver.compute_parameterization(0, 0)[1]
    return (2 * np.diff(grid) / (speeds[:-1] + speeds[1:])).sum()

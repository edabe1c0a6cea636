"""Arms for tests and benchmarks. The real ones are built from their makers' dimensions."""

from functools import cache
from math import pi, radians
from pathlib import Path

import numpy as np

import robokin_ros as rk

X, Y, Z = (1, 0, 0), (0, 1, 0), (0, 0, 1)
MINUS_X, MINUS_Y, MINUS_Z = (-1, 0, 0), (0, -1, 0), (0, 0, -1)


def joint(kind, xyz=(0, 0, 0), axis=Z, limits=None, rpy=(0, 0, 0), mimic=None):
    return {"kind": kind, "xyz": xyz, "axis": axis, "limits": limits, "rpy": rpy, "mimic": mimic}


def turn(xyz=(0, 0, 0), axis=Z, degrees=None, rpy=(0, 0, 0)):
    """A revolute joint with limits of ±degrees or (lower, upper) degrees, or a continuous one."""
    if degrees is None:
        return joint("continuous", xyz, axis, None, rpy)
    lower, upper = (-degrees, degrees) if np.isscalar(degrees) else degrees
    return joint("revolute", xyz, axis, (radians(lower), radians(upper)), rpy)


def slide(xyz=(0, 0, 0), axis=Z, limits=(-1, 1), rpy=(0, 0, 0)):
    return joint("prismatic", xyz, axis, limits, rpy)


def tool(xyz=(0, 0, 0), rpy=(0, 0, 0)):
    return joint("fixed", xyz, rpy=rpy)


def serial_urdf(joints, name="arm"):
    """A serial chain with the links l0, l1 … and the joints j0, j1 …."""

    def numbers(values):
        return " ".join(repr(float(value)) for value in values)

    lines = [f'<robot name="{name}">', '<link name="l0"/>']
    for i, j in enumerate(joints):
        lines += [
            f'<link name="l{i + 1}"/><joint name="j{i}" type="{j["kind"]}">',
            f'<parent link="l{i}"/><child link="l{i + 1}"/><axis xyz="{numbers(j["axis"])}"/>',
            f'<origin xyz="{numbers(j["xyz"])}" rpy="{numbers(j["rpy"])}"/>',
        ]
        if j["limits"]:
            lower, upper = numbers(j["limits"]).split()
            lines.append(f'<limit lower="{lower}" upper="{upper}" effort="1" velocity="2"/>')
        if j["mimic"]:
            lines.append('<mimic joint="{}" multiplier="{}" offset="{}"/>'.format(*j["mimic"]))
        lines.append("</joint>")
    return "\n".join([*lines, "</robot>"])


def serial_chain(joints, **keywords):
    return rk.Robot.from_urdf(serial_urdf(joints)).chain(**keywords)


def ur5_joints(quarter=pi / 2):
    return [
        turn((0, 0, 0.089159), Z, 360),
        turn((0, 0.13585, 0), Y, 360, rpy=(0, quarter, 0)),
        turn((0, -0.1197, 0.425), Y, 180),
        turn((0, 0, 0.39225), Y, 360, rpy=(0, quarter, 0)),
        turn((0, 0.093, 0), Z, 360),
        turn((0, 0, 0.09465), Y, 360),
        tool((0, 0.0823, 0), rpy=(-quarter, 0, 0)),
    ]


REAL_ARMS = {
    "ur5": ur5_joints(quarter=1.57079632679),  # as published descriptions round it
    "kr16": [
        turn((0, 0, 0.675), MINUS_Z, 185),
        turn((0.26, 0, 0), Y, (-155, 35)),
        turn((0.68, 0, 0), Y, (-130, 154)),
        turn((0.67, 0, -0.035), MINUS_X, 350),
        turn((0, 0, 0), Y, 130),
        turn((0, 0, 0), MINUS_X, 350),
        tool((0.158, 0, 0), rpy=(0, pi / 2, 0)),
    ],
    "crx": [
        turn((0, 0, 0.245), Z, 180),
        turn((0, 0, 0), Y, 180),
        turn((0, 0, 0.71), MINUS_Y, 270),
        turn((0, 0, 0), MINUS_X, 190),
        turn((0.54, -0.15, 0), MINUS_Y, 180),
        turn((0.16, 0, 0), MINUS_X, 190),
        tool(rpy=(pi, -pi / 2, 0)),
    ],
    "panda": [
        turn((0, 0, 0.333), Z, 166),
        turn((0, 0, 0), Z, 101, rpy=(-pi / 2, 0, 0)),
        turn((0, -0.316, 0), Z, 166, rpy=(pi / 2, 0, 0)),
        turn((0.0825, 0, 0), Z, (-176, -4), rpy=(pi / 2, 0, 0)),
        turn((-0.0825, 0.384, 0), Z, 166, rpy=(-pi / 2, 0, 0)),
        turn((0, 0, 0), Z, (-1, 215), rpy=(pi / 2, 0, 0)),
        turn((0.088, 0, 0), Z, 166, rpy=(pi / 2, 0, 0)),
        tool((0, 0, 0.107)),
    ],
    "iiwa": [
        turn((0, 0, 0), Z, 170),
        turn((-0.00043624, 0, 0.36), Y, 120),
        turn((0, 0, 0), Z, 170),
        turn((0.00043624, 0, 0.42), MINUS_Y, 120),
        turn((0, 0, 0), Z, 170),
        turn((0, 0, 0.4), Y, 120),
        turn((0, 0, 0), Z, 175),
        tool((0, 0, 0.126)),
    ],
}
SIX_JOINT_ARMS = ("ur5", "kr16", "crx", "ur5_calibrated", "general_6r", "stanford")
SEVEN_JOINT_ARMS = ("panda", "iiwa")


def arm_urdf(name):
    if name in REAL_ARMS:
        return serial_urdf(REAL_ARMS[name], name)
    return (Path(__file__).parents[1] / "data" / f"{name}.urdf").read_text(encoding="utf-8")


@cache
def arm(name):
    return rk.Robot.from_urdf(arm_urdf(name)).chain()


def random_configurations(chain, count, seed=0):
    """Uniform within the limits; within a turn, or a metre, where there are none."""
    span = np.where(chain.kinematics.angular, pi, 1.0)
    lower = np.where(np.isfinite(chain.lower), chain.lower, -span)
    upper = np.where(np.isfinite(chain.upper), chain.upper, span)
    return np.random.default_rng(seed).uniform(lower, upper, (count, len(span)))


def mostly_round(chain, count, angle=pi / 4):
    """Configurations with most joints at a multiple of an angle or on a limit: often singular."""
    rows, random = random_configurations(chain, count), np.random.default_rng(1)
    steps = random.integers(-round(pi / angle), round(pi / angle) + 1, rows.shape)
    steps = steps * np.where(chain.kinematics.angular, angle, 0.1)
    return np.where(random.random(rows.shape) < 0.6, steps.clip(chain.lower, chain.upper), rows)

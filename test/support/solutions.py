"""Checks on IK results that use nothing of the solver but forward kinematics."""

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation


def differences(chain, a, b):
    """The largest joint difference between each of a and each of b, modulo full turns."""
    change = np.atleast_2d(a)[:, None] - np.atleast_2d(b)[None]
    wrapped = (change + np.pi) % (2 * np.pi) - np.pi
    return np.abs(np.where(chain.kinematics.periodic, wrapped, change)).max(axis=2, initial=0)


def contains(chain, rows, q, tolerance=1e-6):
    return bool((differences(chain, q, rows) < tolerance).any())


def task_entries(chain, poses):
    """Numbers that are equal exactly where two poses have the same task coordinates."""
    if chain.task == "pose":
        return poses[..., :3, :].reshape(*poses.shape[:-2], 12)
    values = chain.kinematics.task.coordinates(poses)
    angles = np.isin(chain.kinematics.task.labels, ("roll", "pitch", "yaw"))
    turns = values[..., angles]
    return np.concatenate([values[..., ~angles], np.cos(turns), np.sin(turns)], axis=-1)


def assert_valid(chain, rows, pose, tolerance=1e-9, limited=True):
    """The rows reach the pose, are distinct, and keep the limits."""
    assert len(rows)
    assert np.abs(task_entries(chain, chain.fk(rows)) - task_entries(chain, pose)).max() < tolerance
    assert (differences(chain, rows, rows) + np.eye(len(rows))).min() >= 1e-6
    assert not limited or ((chain.lower <= rows) & (rows <= chain.upper)).all()


def assert_same_rows(chain, rows, expected, tolerance=1e-9):
    assert len(rows) == len(expected)
    assert all(contains(chain, rows, q, tolerance) for q in expected)


def roots_by_scipy(chain, pose, starts, seed=0):
    """The roots that MINPACK or a trust region reaches from random starts, limits ignored."""
    wanted, joints = task_entries(chain, pose), len(chain.joint_names)
    for start in np.random.default_rng(seed).uniform(-np.pi, np.pi, (starts, joints)):
        fit = least_squares(
            lambda q: task_entries(chain, chain.fk(q)) - wanted,
            start,
            method="lm" if len(wanted) >= joints else "trf",
            xtol=1e-14,
            ftol=1e-10,
            gtol=1e-14,
            max_nfev=40 * (joints + 1),
        )
        if np.abs(fit.fun).max() < 1e-12:
            yield fit.x


def disguised(joints, seed):
    """The same mechanism with every link frame turned at random and slid along its axis."""
    random, previous, result = np.random.default_rng(seed), np.eye(4), []
    for j in joints:
        origin, change = np.eye(4), np.eye(4)
        origin[:3, :3], origin[:3, 3] = Rotation.from_euler("xyz", j["rpy"]).as_matrix(), j["xyz"]
        if j["kind"] != "fixed":
            change[:3, :3] = Rotation.from_quat(random.normal(size=4)).as_matrix()
            change[:3, 3] = random.uniform(-0.3, 0.3) * np.array(j["axis"])
        origin, previous = np.linalg.inv(previous) @ origin @ change, change
        rpy = Rotation.from_matrix(origin[:3, :3]).as_euler("xyz")
        result.append({**j, "xyz": origin[:3, 3], "rpy": rpy, "axis": j["axis"] @ change[:3, :3]})
    return result

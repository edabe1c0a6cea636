"""Kernels that check configurations. These hold all of a robot's joints."""

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.collision.kernels.proximity import compare_pair
from robokin_ros.collision.kernels.records import APART, TOUCHING, Model, Workspace
from robokin_ros.jit import helper, in_place_kernel
from robokin_ros.kinematics.kernels.se3 import compose, motion_of, move, read_frame, write_frame

_DOUBT = 1e-6  # [m] Within this of a threshold, a distance is left to coal.


@helper
def place(model: Model, work: Workspace, q: FloatArray) -> None:
    """Fill in the poses of the bodies and of their shapes."""
    for index in range(1, len(model.bodies)):
        body = model.bodies[index]
        frame = compose(read_frame(work.bodies[body["parent"]]), read_frame(body["frame"]))
        motion = motion_of(body["is_revolute"], body["multiplier"] * q[body["source"]])
        write_frame(move(frame, motion), work.bodies[index])
    for index in range(model.moving):
        shape = model.shapes[index]
        frame = compose(read_frame(work.bodies[shape["body"]]), read_frame(shape["frame"]))
        write_frame(frame, work.shapes[index])


@in_place_kernel
def fill_verdicts(
    model: Model, work: Workspace, rows: FloatArray, distances: FloatArray, verdicts: IntArray
) -> None:
    """Say whether pairs lie within their (pairs,) distances [m], at (N, joints) configurations.

    The verdicts are (N, pairs); or (N, 1), for the worst of them.
    """
    for k in range(len(rows)):
        place(model, work, rows[k])
        worst = APART
        for pair in range(len(model.pairs)):
            verdict = compare_pair(model, work, pair, distances[pair], distances[pair] + _DOUBT)
            worst = min(worst, verdict)
            if verdicts.shape[1] > 1:
                verdicts[k, pair] = verdict
            elif worst == TOUCHING:
                break
        if verdicts.shape[1] == 1:
            verdicts[k, 0] = worst

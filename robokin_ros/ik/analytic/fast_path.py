"""A whole closed-form query in one kernel, for the targets whose roots are well conditioned."""

from robokin_ros.arrays import FloatArray, IntArray, RecordArray
from robokin_ros.ik.analytic.closed_form import solve_closed_form
from robokin_ros.ik.joint_wrapping import UNDECIDED, select_and_sort
from robokin_ros.ik.tolerances import WELL_CONDITIONED
from robokin_ros.jit import brief_kernel, in_place_kernel
from robokin_ros.jit.lanes import LANES, any_of, stack_array, store, where
from robokin_ros.kinematics.kernels.se3 import read_frame
from robokin_ros.kinematics.kernels.targets import is_exact_pose


@brief_kernel
def solve_fast(
    chain: RecordArray,
    loop: RecordArray,
    pose: FloatArray,
    seed: FloatArray,
    tolerance: float,
    rows: FloatArray,
) -> int:
    """Find the solutions within the limits; return their number, or UNDECIDED for any doubt.

    Args:
        chain: The packed chain.
        loop: From `pack_closed_form`.
        pose: The target. It is checked here, so it may be any matrix of floats.
        seed: (n,) [rad or m].
        tolerance: From `residual_tolerance`.
        rows: (K, n), with K at most LANES. Receives the solutions, nearest the seed first, and
            then NaN.
    """
    if not is_exact_pose(pose):
        return UNDECIDED
    roots, exists = stack_array((len(seed), LANES)), stack_array(LANES)
    outcome = solve_closed_form(loop, read_frame(pose), seed, tolerance, roots)
    if any_of(outcome.conditioning != WELL_CONDITIONED):
        return UNDECIDED
    store(exists, 0, where(outcome.exists, 1.0, 0.0))
    return select_and_sort(chain, roots, exists, seed, tolerance, rows)


@in_place_kernel
def solve_fast_batch(
    chain: RecordArray,
    loop: RecordArray,
    poses: FloatArray,
    seed: FloatArray,
    tolerance: float,
    rows: FloatArray,
    counts: IntArray,
) -> None:
    """Do the same for (N, 4, 4) poses, with (N, K, n) rows and (N,) counts."""
    for k in range(len(poses)):
        counts[k] = solve_fast(chain, loop, poses[k], seed, tolerance, rows[k])

"""Joins the samples of a sweep into the segments of self-motion that lie within the limits.

A *point* is one branch of one sample, numbered sample * LANES + branch. A segment follows a branch
from sample to sample. Where an equation loses its roots, the two have met, and the segment goes
back along the branch that has the other sign.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray, RecordArray
from robokin_ros.ik.joint_wrapping import UNDECIDED, joint_difference, joint_distance
from robokin_ros.ik.numeric.solution_set import ROWS_PER_SEGMENT, SAME_ROW, rows_for_length
from robokin_ros.ik.sweep.sampling import (
    ABSENT,
    EXTRA_ROWS,
    INSIDE,
    Resolution,
    half_range,
    sweep,
    take_sample,
)
from robokin_ros.jit import helper, kernel
from robokin_ros.jit.lanes import LANES, stack_array
from robokin_ros.kinematics.kernels.se3 import Frame, read_frame
from robokin_ros.numerics.linalg import copy

_MAX_SAMPLES = 1500  # Ten times the usual number; a target that needs more is left to the search.
_NONE = -1  # In place of a point.


@kernel
def sweep_segments(
    chain: RecordArray,
    loop: RecordArray,
    parameter: int,
    pose: FloatArray,
    step: float,
    at_limit: float,
    known: FloatArray,
) -> tuple[FloatArray, IntArray, FloatArray]:
    """Find the segments of a target's self-motions; for any doubt, none.

    Args:
        chain: The packed chain.
        loop: A closed form with one redundancy parameter, and with `is_swept` set.
        parameter: That joint.
        pose: The 4x4 target.
        step: See `Resolution`.
        at_limit: Likewise.
        known: (k, n) solutions, which must turn out to lie on the segments.

    Returns:
        The (N, n) points of all the segments in order, of which a closed one ends with its first;
        the index after the last point of each; and a few rows for each, which are evenly spread.
    """
    joints, target = known.shape[1], read_frame(pose)
    samples = np.empty((_MAX_SAMPLES, joints + EXTRA_ROWS, LANES))
    count = sweep(chain, loop, parameter, target, Resolution(step, at_limit), samples)
    # The last sample repeats the first, or else lies beyond the limits.
    numbers, ends = _joined(chain, samples[: 0 if count == UNDECIDED else count - 1])
    points, rows = (
        np.empty((len(numbers), joints)),
        np.empty((ROWS_PER_SEGMENT * len(ends), joints)),
    )
    for k in range(len(numbers)):
        copy(samples[numbers[k] // LANES, :joints, numbers[k] % LANES], points[k])
    for q in known:
        if not _is_near(chain, points, q, step):
            ends = ends[:0]
    start = count = 0
    for end in ends:
        segment = points[start:end], numbers[start:end]
        count += _spread_rows(chain, loop, parameter, target, segment, known, rows[count:])
        start = end
    return points, ends, rows[:count]


@helper
def _next_point(
    chain: RecordArray, samples: FloatArray, point: int, direction: int
) -> tuple[int, int]:
    """Return the point that follows within the limits, or _NONE; and the direction from there."""
    joints, here, branch = samples.shape[1] - EXTRA_ROWS, point // LANES, point % LANES
    there, other = (here + direction) % len(samples), branch
    if samples[there, -1, branch] == ABSENT:
        margin = 0
        while samples[there, joints + margin, branch] > 0:
            margin += 1
        there, other, direction = here, branch ^ (4 >> margin // 2), -direction
    is_joined = samples[there, -1, other] == INSIDE
    for joint in range(joints):
        if chain[joint]["is_periodic"] and half_range(chain, joint) < math.inf:  # It has a stop.
            is_joined &= abs(samples[there, joint, other] - samples[here, joint, branch]) <= math.pi
    return there * LANES + other if is_joined else _NONE, direction


@helper
def _joined(chain: RecordArray, samples: FloatArray) -> tuple[IntArray, IntArray]:
    """Return the points of all the segments in order, and the index at which each ends."""
    total = len(samples) * LANES
    numbers, ends, is_used = (
        np.empty(2 * total, np.int64),
        np.empty(total, np.int64),
        np.zeros(total),
    )
    count = segments = 0
    for found in range(total):
        if samples[found // LANES, -1, found % LANES] != INSIDE or is_used[found]:
            continue
        first, direction = found, -1
        for _ in range(total):  # Go back to the start, or all the way round.
            earlier, onward = _next_point(chain, samples, first, direction)
            if earlier in (_NONE, found):
                break
            first, direction = earlier, onward
        point, direction = first, -direction
        while point != _NONE:
            numbers[count], count = point, count + 1
            if is_used[point]:
                break
            is_used[point] = 1
            point, direction = _next_point(chain, samples, point, direction)
        ends[segments], segments = count, segments + 1
    return numbers[:count], ends[:segments]


@helper
def _is_near(chain: RecordArray, rows: FloatArray, q: FloatArray, distance: float) -> bool:
    for k in range(len(rows)):  # noqa: SIM110 (Numba has no generator expressions)
        if joint_distance(chain, rows[k], q) < distance:
            return True
    return False


@helper
def _spread_rows(
    chain: RecordArray,
    loop: RecordArray,
    parameter: int,
    target: Frame,
    segment: tuple[FloatArray, IntArray],
    known: FloatArray,
    rows: FloatArray,
) -> int:
    """Write the middles of a segment's equal parts, unless they are known; return their number."""
    points, numbers = segment
    joints, last = points.shape[1], len(points) - 1
    lengths, sample = np.empty(last + 1), stack_array((joints + EXTRA_ROWS, LANES))
    lengths[0] = 0.0
    for k in range(last):
        lengths[k + 1] = lengths[k] + joint_distance(chain, points[k], points[k + 1])
    parts, count, k = rows_for_length(lengths[last]), 0, 0
    for part in range(parts):
        wanted = (part + 0.5) / parts * lengths[last]
        while k < last - 1 and lengths[k + 1] < wanted:
            k += 1
        following, row = min(k + 1, last), rows[count]
        chord = lengths[following] - lengths[k]
        share, branch = (wanted - lengths[k]) / chord if chord > 0 else 0.0, numbers[k] % LANES
        copy(points[following if share > 0.5 else k], row)
        if numbers[following] % LANES == branch:
            start, end = points[k, parameter], points[following, parameter]
            change = joint_difference(chain, parameter, start, end) * chain[parameter]["unit"]
            is_sound = take_sample(chain, loop, target, start + share * change, sample)
            if is_sound and sample[-1, branch] == INSIDE:
                copy(sample[:joints, branch], row)
        previous = rows[max(count - 1, 0) : count]
        count += not (
            _is_near(chain, previous, row, SAME_ROW) or _is_near(chain, known, row, SAME_ROW)
        )
    return count

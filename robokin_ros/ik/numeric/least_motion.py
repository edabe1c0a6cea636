"""Steps with the least weighted joint motion, by the weighted pseudoinverse.

See Whitney, "Resolved motion rate control of manipulators and human prostheses", IEEE Trans.
Man-Machine Systems 10(2), 1969.
"""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.ik.query import Query
from robokin_ros.kinematics.serial_chain import clear_rank_of

_MAX_ITERATIONS = 40
_MAX_STEP = 0.5  # In the joints' units; the linearisation holds only nearby.
_SETTLED, _NEAREST = 1e-12, 1e-6  # A step this short ends an iteration.


def settle(query: Query, q: FloatArray, rank: int | None = None) -> FloatArray:
    """Bring the tip as near to the target as it can come, with the limits ignored.

    This is Gauss-Newton with a truncated SVD: only the `rank` strongest directions are used, by
    default those in which the tip clearly moves. So a self-motion that rounding has spoilt is
    left alone.
    """
    chain = query.chain
    for _ in range(_MAX_ITERATIONS):
        error, jacobian = query.linearised(q)
        left, sigma, _ = np.linalg.svd(jacobian, full_matrices=False)
        strong = left[:, : clear_rank_of(sigma) if rank is None else rank].T
        step = _least_step(strong @ jacobian, strong @ error, chain.mobility)
        length = np.abs(step).max(initial=0)
        q = q + step * chain.joint_scale * _MAX_STEP / max(length, _MAX_STEP)
        if length < _SETTLED:
            break
    return q


def slide_to_seed(query: Query, q: FloatArray) -> FloatArray:
    """Move a root along its self-motion to where it is nearest the seed, within the limits."""
    chain, share = query.chain, 1.0
    q = query.reported(q[None])[0]
    for _ in range(_MAX_ITERATIONS):
        away, jacobian = (q - query.seed) / chain.joint_scale, query.linearised(q)[1]
        held = np.zeros(len(q), bool)
        while True:  # A joint that is pushed against its limit drops out.
            free = away * ~held
            step = _least_step(jacobian, jacobian @ free, chain.mobility * ~held) - free
            pushed = np.where(step < 0, q <= chain.lower, q >= chain.upper) & (step != 0)
            if not (query.limited and pushed.any()):
                break
            held |= pushed
        length = np.abs(step).max(initial=0)
        if share * length < _NEAREST:
            break
        trial = q + share * step * chain.joint_scale * _MAX_STEP / max(length, _MAX_STEP)
        trial = np.clip(trial, chain.lower, chain.upper) if query.limited else trial
        rows = np.vstack([q, query.reported(query.roots_from(trial[None], bounded=True))])
        is_nearer = query.nearest_first(rows)[0] == 1
        q, share = (rows[1], min(2 * share, 1.0)) if is_nearer else (q, share / 4)
    return q


def _least_step(jacobian: FloatArray, error: FloatArray, mobility: FloatArray) -> FloatArray:
    return mobility * np.linalg.lstsq(jacobian * mobility, error, rcond=1e-10)[0]

"""Kinematics against Pinocchio, IK-Geo, EAIK, ssik and the Robotics Toolbox, on one thread.

`scripts/benchmark speed` installs the peers and runs these jobs. In its environment, `python
benchmarks/kinematics.py [WORD ...]` runs those that have one of the words in their name.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from comparison import Job, each, report

import numpy as np

from support.arms import arm, arm_urdf, random_configurations


def forward_jobs() -> Iterator[Job]:
    """FK and the Jacobian of the UR5. With frames only, Pinocchio makes no 4x4 array."""
    import pinocchio as pin

    chain, model = arm("ur5"), pin.buildModelFromXML(arm_urdf("ur5"))
    data, tip, axes = model.createData(), model.getFrameId(chain.tip), pin.LOCAL_WORLD_ALIGNED
    stack = random_configurations(chain, 10_000)
    rows = list(stack)
    place_joints, place_tip = pin.forwardKinematics, pin.updateFramePlacement
    place_frames, differentiate = pin.framesForwardKinematics, pin.computeFrameJacobian

    # These calls are so short that a wrapper round each would count.
    def our_poses() -> None:
        for q in rows:
            chain.fk(q)

    def their_poses() -> None:
        for q in rows:
            place_joints(model, data, q)
            place_tip(model, data, tip).homogeneous  # noqa: B018

    def their_frames() -> None:
        for q in rows:
            place_frames(model, data, q)

    def our_jacobians() -> None:
        for q in rows:
            chain.jacobian(q)

    def their_jacobians() -> None:
        for q in rows:
            differentiate(model, data, q, tip, axes)

    count, bare = len(rows), "Pinocchio, frames only"
    yield Job("FK, UR5", "Pinocchio", 0.7, count, our_poses, their_poses)
    yield Job("FK, UR5", bare, 1.0, count, our_poses, their_frames)
    yield Job("Jacobian, UR5", "Pinocchio", 0.7, count, our_jacobians, their_jacobians)
    yield Job("Batched FK, UR5", "Pinocchio", 0.04, count, lambda: chain.fk(stack), their_poses)


def ik_geo_job() -> Job:
    """All solutions of the UR5. IK-Geo gets its targets as lists, which it reads fastest."""
    from ik_geo import Robot

    chain = arm("ur5")
    frames = chain.kinematics.joint_frames(np.zeros(6))
    points = frames[:, :3, 3].copy()
    for k in (0, 4):  # It wants the points at which these axes meet the next.
        axis = frames[k, :3, 2]
        points[k] = points[k + 1] = points[k] + axis * (axis @ (points[k + 1] - points[k]))
    offsets = np.diff(points, axis=0, prepend=0)
    peer = Robot.three_parallel_two_intersecting(frames[:6, :3, 2].tolist(), offsets.tolist())
    rows = random_configurations(chain, 5000)
    theirs = [peer.forward_kinematics(q) for q in rows.tolist()]
    found = np.array([q for q, _ in peer.get_ik(*theirs[0])])
    assert np.abs(chain.kinematics.differences(rows[0], found)).max(axis=1).min() < 1e-6
    ours = each(lambda pose: chain.ik(pose).q, list(chain.fk(rows)))
    solve = each(lambda target: peer.get_ik(target[0], target[1]), theirs)
    return Job("All solutions, UR5", "IK-Geo", 0.7, len(rows), ours, solve)


def eaik_of(name: str) -> Any:
    """Return EAIK's solver of an arm. Its tip is the last joint's frame."""
    from eaik.IK_URDF import UrdfRobot

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "arm.urdf"
        path.write_text(arm_urdf(name), encoding="utf-8")
        return UrdfRobot(str(path))


def eaik_jobs(name: str, title: str) -> Iterator[Job]:
    """All solutions of an arm with Pieper's structure."""
    chain, peer = arm(name), eaik_of(name)
    rows = random_configurations(chain, 5000)
    stack, theirs = chain.fk(rows), [peer.fwdKin(q) for q in rows]
    yield Job(
        f"All solutions, {title}",
        "EAIK",
        0.5,
        len(rows),
        each(lambda pose: chain.ik(pose).q, list(stack)),
        each(lambda pose: peer.IK(pose).Q, theirs),
    )
    yield Job(
        f"Batched IK, {title}",
        "EAIK, batched",
        0.15,
        len(rows),
        lambda: chain.ik_batch(stack),
        lambda: peer.IK_batched(theirs, num_worker_threads=1),
    )


def thread_jobs() -> Iterator[Job]:
    """A large batch on the wall clock, where both sides get one thread, and then two."""
    chain, peer = arm("ur5"), eaik_of("ur5")
    rows = random_configurations(chain, 50_000)
    stack, theirs = chain.fk(rows), [peer.fwdKin(q) for q in rows]

    def ours(threads: int) -> None:
        with patch.dict(os.environ, OMP_NUM_THREADS=str(threads)):
            chain.ik_batch(stack)

    for threads in (1, 2):
        both = partial(ours, threads), partial(peer.IK_batched, theirs, num_worker_threads=threads)
        name = f"{len(rows):,} poses of the UR5, {threads} thread{'s' * (threads > 1)}"
        yield Job(name, "EAIK, batched", None, len(rows), *both, clock=time.perf_counter)


def ssik_jobs() -> Iterator[Job]:
    """All solutions, modulo full turns. On seven joints both sides give samples of the families."""
    from ssik.prebuilt.fanuc import crx10ial_ik
    from ssik.prebuilt.franka import panda_ik
    from ssik.prebuilt.kuka import iiwa14_ik

    for name, title, peer, bar in (
        ("crx", "CRX", crx10ial_ik, 0.15),
        ("panda", "Panda", panda_ik, 1.0),
        ("iiwa", "iiwa", iiwa14_ik, None),
    ):
        chain = arm(name)
        rows = random_configurations(chain, 200)
        ours, theirs = list(chain.fk(rows)), [peer.fk(q) for q in rows]
        yield Job(
            f"All solutions, {title}",
            "ssik, prebuilt",
            bar,
            len(rows),
            each(lambda pose, chain=chain: chain.ik(pose).q, ours),
            each(lambda pose, peer=peer: peer.solve(pose, enumerate_windings=False), theirs),
        )


def nearest_job() -> Job:
    """One solution of the Panda from a random seed, both within limits and to 1e-9."""
    import roboticstoolbox

    chain, peer = arm("panda"), roboticstoolbox.models.Panda().ets(end="panda_link8")
    rows, seeds = (random_configurations(chain, 1000, seed) for seed in (1, 2))
    pairs = list(zip(chain.fk(rows), seeds, strict=True))

    def ours(pair: Any) -> Any:
        return chain.ik_nearest(*pair).q

    def theirs(pair: Any) -> Any:
        return peer.ik_LM(pair[0], q0=pair[1], tol=0.5 * 1e-9**2)  # It bounds half the square.

    assert all(len(ours(pair)) for pair in pairs)
    both = each(ours, pairs), each(theirs, pairs)
    return Job("Nearest solution, Panda", "Robotics Toolbox", 0.08, len(pairs), *both)


def jobs() -> Iterator[Job]:
    """Yield every job."""
    yield from forward_jobs()
    yield ik_geo_job()
    yield from eaik_jobs("ur5", "UR5")
    yield from eaik_jobs("kr16", "KR 16")
    yield from ssik_jobs()
    yield nearest_job()


if __name__ == "__main__":
    sys.exit(report(jobs()))

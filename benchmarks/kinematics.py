"""Kinematics against Pinocchio, EAIK, ssik and the Robotics Toolbox, on one thread.

Run `python benchmarks/kinematics.py`. Where the peers are missing, it installs them from PyPI
into a virtual environment in the user's cache and runs there. Each job alternates between us and
the peer on the same inputs, and reports the median round.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PEERS = {
    "pinocchio": "pin==4.1.0",
    "eaik": "eaik==1.2.2",
    "ssik": "ssik==8.2.0",
    "roboticstoolbox": "roboticstoolbox-python==1.5.0",
}
ROUNDS = 15

if __name__ == "__main__" and not all(find_spec(module) for module in PEERS):
    venv = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "robokin_ros/peers"
    python = str(venv / "bin" / "python")
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", ROOT, *PEERS.values()], check=True)
    sys.exit(subprocess.run([python, __file__], check=False).returncode)

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path[:0] = [str(ROOT), str(ROOT / "test")]

import numpy as np

from support.arms import arm, arm_urdf, random_configurations


@dataclass
class Job:
    """Two functions that each do the same `count` pieces of work."""

    name: str
    peer: str
    bar: float
    count: int
    ours: Callable[[], Any]
    theirs: Callable[[], Any]
    note: str = ""


def forward_jobs() -> Iterator[Job]:
    """FK and the Jacobian of the UR5. Pinocchio's FK stops at its own data, with no 4x4 array."""
    import pinocchio

    chain, model = arm("ur5"), pinocchio.buildModelFromXML(arm_urdf("ur5"))
    data, tip, axes = model.createData(), model.getFrameId(chain.tip), pinocchio.LOCAL_WORLD_ALIGNED
    stack = random_configurations(chain, 10_000)
    rows = list(stack)
    place, differentiate = pinocchio.framesForwardKinematics, pinocchio.computeFrameJacobian

    def our_poses() -> None:
        for q in rows:
            chain.fk(q)

    def their_poses() -> None:
        for q in rows:
            place(model, data, q)

    def our_jacobians() -> None:
        for q in rows:
            chain.jacobian(q)

    def their_jacobians() -> None:
        for q in rows:
            differentiate(model, data, q, tip, axes)

    yield Job("FK, UR5", "Pinocchio", 1.5, len(rows), our_poses, their_poses)
    yield Job("Jacobian, UR5", "Pinocchio", 1.5, len(rows), our_jacobians, their_jacobians)
    yield Job("Batched FK", "Pinocchio", 0.25, len(rows), lambda: chain.fk(stack), their_poses)


def each(solve: Callable[[Any], Any], inputs: Sequence[Any]) -> Callable[[], None]:
    """Return a function that makes one call for each input."""

    def run() -> None:
        for given in inputs:
            solve(given)

    return run


def closed_form_jobs(name: str, title: str) -> Iterator[Job]:
    """All solutions of an arm with Pieper's structure. EAIK's tip is its last joint's frame."""
    from eaik.IK_URDF import UrdfRobot

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "arm.urdf"
        path.write_text(arm_urdf(name), encoding="utf-8")
        chain, peer = arm(name), UrdfRobot(str(path))
    rows = random_configurations(chain, 5000)
    stack, theirs = chain.fk(rows), [peer.fwdKin(q) for q in rows]
    yield Job(
        f"`ik(T).q`, {title}",
        "EAIK",
        1.0,
        len(rows),
        each(lambda pose: chain.ik(pose).q, list(stack)),
        each(lambda pose: peer.IK(pose).Q, theirs),
    )
    yield Job(
        f"`ik_batch`, {title}",
        "EAIK batched",
        0.4,
        len(rows),
        lambda: chain.ik_batch(stack),
        lambda: peer.IK_batched(theirs, num_worker_threads=1),
    )


def elimination_job() -> Job:
    """All solutions of the CRX-10iA/L, one per branch."""
    from ssik.prebuilt.fanuc import crx10ial_ik as peer

    chain = arm("crx")
    rows = random_configurations(chain, 300)
    return Job(
        "`ik(T).q`, CRX",
        "ssik prebuilt",
        0.5,
        len(rows),
        each(lambda pose: chain.ik(pose).q, list(chain.fk(rows))),
        each(lambda pose: peer.solve(pose, enumerate_windings=False), [peer.fk(q) for q in rows]),
    )


def numeric_job() -> Job:
    """One solution of the Panda from a random seed, both within limits and to 1e-9."""
    import roboticstoolbox

    chain, peer = arm("panda"), roboticstoolbox.models.Panda().ets(end="panda_link8")
    rows, seeds = (random_configurations(chain, 1000, seed) for seed in (1, 2))
    pairs = list(zip(chain.fk(rows), seeds, strict=True))

    def ours(pair: Any) -> Any:
        return chain.ik_nearest(*pair).q

    def theirs(pair: Any) -> Any:
        return peer.ik_LM(pair[0], q0=pair[1], tol=0.5 * 1e-9**2)  # It bounds half the square.

    solved = np.mean([len(ours(p)) for p in pairs]), np.mean([theirs(p).success for p in pairs])
    note = "solved: {:.1%} and {:.1%}".format(*solved)
    jobs = each(ours, pairs), each(theirs, pairs)
    return Job("`ik_nearest`, Panda", "Robotics Toolbox `ik_LM`", 0.2, len(pairs), *jobs, note)


def microseconds(run: Callable[[], Any], count: int) -> float:
    """Return the processor time per piece of work."""
    start = time.process_time()
    run()
    return (time.process_time() - start) / count * 1e6


def main() -> None:
    """Print the table."""
    print("| Job | Ours [µs] | Peer | Its time [µs] | Ratio | Bar |\n" + "| --- " * 6 + "|")
    closed_forms = [*closed_form_jobs("ur5", "UR5"), *closed_form_jobs("kr16", "KR 16")]
    for job in (*forward_jobs(), *closed_forms, elimination_job(), numeric_job()):
        rounds = [
            (microseconds(job.ours, job.count), microseconds(job.theirs, job.count))
            for _ in range(ROUNDS + 1)
        ][1:]  # The first round compiles.
        ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
        ratio = statistics.median(a / b for a, b in rounds)
        name = f"{job.name} ({job.note})" if job.note else job.name
        print(f"| {name} | {ours:.3g} | {job.peer} | {theirs:.3g} | {ratio:.2f} | {job.bar:g} |")


if __name__ == "__main__":
    main()

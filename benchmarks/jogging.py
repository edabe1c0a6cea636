"""Jogs arms along random lines into their limits and singularities, and measures the tip's drift.

Run `python benchmarks/jogging.py` where the tests run. Each jog starts at a random configuration,
holds a twist of 0.1 to 3 m/s for 3 s, and lets go. The poses come from Pinocchio. It fails if a
command breaks a position, velocity or acceleration limit.
"""

import os
import sys
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in ("", "test")]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pinocchio as pin
from scipy.spatial.transform import Rotation

from robokin_ros.arrays import FloatArray
from support.arms import arm, arm_urdf, random_configurations
from support.jogging import Pendant
from support.motions import distance_from_line

JOGS = 50  # For each arm.
SPEEDS = (0.1, 0.3, 1.0, 3.0)  # [m/s]


def drift(name: str, start: FloatArray, velocity: FloatArray) -> tuple[float, float]:
    """Return the tip's largest distance from its line [m], and its largest turn [rad]."""
    pendant, model = Pendant(arm(name), start), pin.buildModelFromXML(arm_urdf(name))
    pendant.run(3.0, pendant.twist([*velocity, 0, 0, 0]))
    pendant.let_go()
    pendant.assert_within_limits()
    data, tip = model.createData(), model.getFrameId(pendant.chain.tip)
    poses = np.empty((len(rows := pendant.commanded()[1]), 4, 4))
    for pose, q in zip(poses, rows, strict=True):
        pin.framesForwardKinematics(model, data, q)
        pose[:] = data.oMf[tip].homogeneous
    points, turns = poses[:, :3, 3], Rotation.from_matrix(poses[:, :3, :3] @ poses[0, :3, :3].T)
    return distance_from_line(points, points[0], points[0] + velocity), turns.magnitude().max()


if __name__ == "__main__":
    print("Arm    off the line [mm]  turned [mrad]")
    random = np.random.default_rng(1)
    for name in ("ur5", "kr16", "panda", "iiwa"):
        directions = Rotation.random(JOGS, random).apply([1, 0, 0])
        velocities = directions * random.choice(SPEEDS, (JOGS, 1))
        cases = zip(random_configurations(arm(name), JOGS, seed=1), velocities, strict=True)
        distance, angle = 1e3 * np.max([drift(name, *case) for case in cases], axis=0)
        print(f"{name:<7}{distance:>17.3f}{angle:>15.3f}")

"""How often IK gives back the configuration that made its target, on 10,000 poses of each arm.

Run `python benchmarks/recall.py` where the tests run. In a tenth of the poses, most joints stand at
a multiple of 90° or on a limit, so many are singular. A configuration counts as found if it is a
row, or else if it lies on a family that has rows. It exits with 1 if a random one is missed, or if
any row is no solution.
"""

import sys

from comparison import markdown

import numpy as np

import robokin_ros as rk
from robokin_ros.arrays import FloatArray
from support.arms import SEVEN_JOINT_ARMS, SIX_JOINT_ARMS, arm, mostly_round, random_configurations
from support.solutions import assert_valid, contains, differences, root_tolerance

RANDOM, ROUND = 9000, 1000


def is_found(chain: rk.Chain, q: FloatArray) -> bool:
    """Return whether the solutions of a configuration's pose include it."""
    result = chain.ik(pose := chain.fk(q))
    assert_valid(chain, result.q, pose, 2e-6)
    if contains(chain, result.q, q, max(root_tolerance(chain, q), 1e-6) if len(q) == 6 else 1e-6):
        return True
    for curve in chain.ik_family(pose, samples=100) if result.freedom.any() else ():
        step = np.sort(differences(chain, curve, curve), axis=1)[:, 1].max() + 0.01
        if contains(chain, curve, q, step) and differences(chain, curve, result.q).min() < step:
            return True
    return False


def main() -> int:
    """Print the table."""
    rows = []
    for name in SIX_JOINT_ARMS + SEVEN_JOINT_ARMS:
        chain = arm(name)
        special = mostly_round(chain, ROUND, np.pi / 2)
        kinds = random_configurations(chain, RANDOM, 2), special
        missed = [sum(not is_found(chain, q) for q in each) for each in kinds]
        rows.append([name, *missed, np.sum(chain.kinematics.rank(special) < 6)])
    headings = f"Missed of {RANDOM:,} random", f"Missed of {ROUND:,} round", "Singular among those"
    print(markdown(["Arm", *headings], rows))
    return int(any(row[1] for row in rows))


if __name__ == "__main__":
    sys.exit(main())

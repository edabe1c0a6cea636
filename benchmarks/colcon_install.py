"""IK from a colcon install against IK from pip, in alternating processes on one thread.

Run `python benchmarks/colcon_install.py SETUP...` in the pip environment, where each SETUP is a
file to source, such as /opt/ros/jazzy/setup.bash and the workspace's install/setup.bash. It exits
with 1 if the colcon install takes more than twice as long, or over 6 s to its first answer.
"""

import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("", "test")]

from support import arms
from support.installing import clean_environment

ROUNDS = 5
# The robot, and how many poses fill about a tenth of a second.
JOBS = {"ur5": 5000, "crx": 500, "spherical_shoulder_4r": 30, "panda": 15}
FIRST_ANSWER = """
import robokin_ros as rk
arm = rk.load("ur5").chain()
assert len(arm.ik(arm.fk([0.3, -1.2, 1.5, -0.8, 1.1, 0.4])).q) == 8
"""
TIMES = f"""
import json, timeit, numpy as np, robokin_ros as rk
seconds = {{}}
for name, count in {JOBS}.items():
    arm = rk.load(name).chain()
    low, high = np.maximum(arm.lower, -3), np.minimum(arm.upper, 3)
    poses = list(arm.fk(np.random.default_rng(0).uniform(low, high, (count, len(low)))))
    solve = lambda: [arm.ik(pose).q for pose in poses]
    assert all(map(len, solve()))
    seconds[name] = min(timeit.repeat(solve, number=1, repeat=7)) / count
print(json.dumps(seconds))
"""


def measure(python: str, folder: str) -> dict[str, float]:
    """Return the seconds for each job and for the first answer; `python` is shell code."""
    environment = clean_environment(OPENBLAS_NUM_THREADS=1, OMP_NUM_THREADS=1)

    def run(code: str) -> bytes:
        command = ["bash", "-c", f"{python} -c {shlex.quote(code)}"]
        return subprocess.check_output(command, cwd=folder, env=environment)

    start = time.perf_counter()
    run(FIRST_ANSWER)
    return {"first answer": time.perf_counter() - start} | json.loads(run(TIMES))


def main() -> int:
    """Print the medians, and return the exit status."""
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sourcing = "".join(f"source {shlex.quote(os.path.realpath(f))} && " for f in sys.argv[1:])
    pythons = (f"{sourcing}python3", shlex.quote(sys.executable))
    with tempfile.TemporaryDirectory() as folder:
        for name in JOBS.keys() & arms.REAL_ARMS.keys():
            Path(folder, name).write_text(arms.arm_urdf(name))
        rounds = [[measure(python, folder) for python in pythons] for _ in range(ROUNDS)]
    passed = True
    for job in rounds[0][0]:
        colcon, pip = (statistics.median(each[side][job] for each in rounds) for side in (0, 1))
        ratio = statistics.median(ours[job] / theirs[job] for ours, theirs in rounds)
        print(
            f"{job:<22} colcon {colcon * 1e3:9.4f} ms  pip {pip * 1e3:9.4f} ms  ratio {ratio:.2f}"
        )
        passed &= colcon <= 6 if job == "first answer" else ratio <= 2
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())

"""What IK costs besides the query: compiling, starting, and preparing a chain.

Run `python benchmarks/first_answer.py`. It exits with 1 if a chain takes more than 0.5 s to
prepare, or a new process more than 1.5 s or 300 MB to answer.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "test")]

import robokin_ros as rk
from support import arms

FIRST_ANSWER = """
import os, robokin_ros as rk
assert len(rk.load("elbow_6r").chain().ik([0.6, 0.1, 0.6, 0.1, 1.9, 0.3]).q)
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1], flush=True)
os._exit(0)
"""


def first_answer(**environment: str) -> tuple[float, float]:
    """Return the seconds and megabytes from a new interpreter to its first solutions."""
    start = time.perf_counter()
    command = [sys.executable, "-c", FIRST_ANSWER]
    kilobytes = subprocess.check_output(command, cwd=ROOT, env=os.environ | environment)
    return time.perf_counter() - start, int(kilobytes) / 1000


def preparation(name: str) -> float:
    """Return the seconds from URDF text to the first solutions, with the kernels loaded."""
    start = time.perf_counter()
    chain = rk.Robot.from_urdf(arms.arm_urdf(name)).chain()
    chain.ik(chain.fk(arms.random_configurations(chain, 1)[0]))
    return time.perf_counter() - start


def main() -> int:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as empty:
        print(f"with nothing compiled yet: {first_answer(NUMBA_CACHE_DIR=empty)[0]:.1f} s")
    first_answer()  # It may have to compile.
    seconds, megabytes = sorted(first_answer() for _ in range(5))[2]
    print(f"first answer: {seconds:.2f} s, {megabytes:.0f} MB")
    names = arms.SIX_JOINT_ARMS + arms.SEVEN_JOINT_ARMS
    slowest, name = max((min(preparation(name) for _ in range(3)), name) for name in names)
    print(f"slowest chain to prepare: {name}, {slowest:.3f} s")
    return int(seconds > 1.5 or megabytes > 300 or slowest > 0.5)


if __name__ == "__main__":
    sys.exit(main())

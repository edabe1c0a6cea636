"""Drives the motion state machine through random goals and mishaps, and checks its invariants.

Run `python benchmarks/motion_sequences.py` where the tests run. If an invariant is broken, it
prints the shortest sequence that Hypothesis can find for it, and exits with 1 in the end.
"""

import argparse
import multiprocessing
import os
import sys
import time
import traceback
from collections import Counter
from pathlib import Path
from typing import Any

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("", "test")]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from support.motion_sequences import run_sequences

BATCH = 500  # Sequences for each seed.


def run_batch(seed: int) -> tuple[Counter[str], Counter[str]]:
    """Return the totals of one batch, and its largest steps for each kind of arm."""
    totals, largest = Counter[str](), Counter[str]()

    def gather(rig: Any) -> None:
        totals.update(record.ending.state.name.lower() for record in rig.goals.values())
        totals.update({"sequences": 1, "seconds of motion time": round(rig.time)})
        for name, value in rig.commands.largest.items():
            key = f"{'through a controller' if rig.controller else 'streaming'}: {name}"
            largest[key] = max(largest[key], value)

    try:
        run_sequences(BATCH, seed, gather)
    except Exception:
        print(f"seed {seed}\n{traceback.format_exc()}", flush=True)
        totals["FAILED batches"] += 1
    return totals, largest


def main() -> int:
    """Run batches on every core until enough sequences have passed, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0, help="of the first batch")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    options = parser.parse_args()
    totals, largest, start = Counter[str](), Counter[str](), time.monotonic()
    seeds = range(options.seed, options.seed + 2 * options.sequences // BATCH + 1)
    with multiprocessing.Pool(options.processes) as pool:
        for counts, steps in pool.imap(run_batch, seeds):
            totals, largest = totals + counts, largest | steps
            print(totals["sequences"], end="\r", file=sys.stderr)
            if totals["sequences"] >= options.sequences:
                break
    failures = totals["FAILED batches"]
    print(f"{'FAILED' if failures else 'no invariant broken'}, in {time.monotonic() - start:.0f} s")
    for name, count in totals.most_common():
        print(f"{name}: {count}")
    for name, value in sorted(largest.items()):
        print(f"largest, {name}: {value:.2g}")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())

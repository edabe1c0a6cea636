"""How long `robokin up` takes to be ready, with every node and the browser view, and to stop.

python benchmarks/start_up.py
"""

import statistics
import sys
import time
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("", "test")]

from support.ros import Client

ROBOTS = ("scara", "elbow_6r")
STARTS = 5
BAR = 5.0  # s


def start_and_stop(client: Client, robot: str) -> tuple[float, float]:
    """Return the seconds until ready, and from Ctrl-C until the end."""
    started = time.perf_counter()
    process = client.run("-m", "robokin_ros", "up", robot, "port:=0")
    process.wait_for("Ready:")
    ready = time.perf_counter()
    assert process.stop() == 0, process.output
    client.processes.remove(process)
    return ready - started, time.perf_counter() - ready


if __name__ == "__main__":
    print(f"robot       ready, s  stopped, s  bar {BAR:g} s")
    with Client() as client:
        for name in ROBOTS:
            start_and_stop(client, name)  # A first start compiles.
            starts, stops = zip(*(start_and_stop(client, name) for _ in range(STARTS)), strict=True)
            ready, stopped = statistics.median(starts), statistics.median(stops)
            print(f"{name:<12}{ready:>8.2f}{stopped:>12.2f}  {'met' if ready <= BAR else 'missed'}")

"""The share of a core that `robokin up scara` takes, in all its processes, while nothing moves.

`scripts/benchmark idle` runs it. It is measured with nobody listening, and then while a client
hears the topics that RViz does. It exits with 1 if the first misses its aim.
"""

import os
import sys
import time
from pathlib import Path

from comparison import markdown
from support.ros import Client

from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from support.processes import Process

BAR = 0.25  # Of one core.
SETTLING, SECONDS = 5.0, 20.0


def processor_seconds(process: Process) -> float:
    """Return the processor time of a process and of all that it has started."""
    stats = (Path(f"/proc/{pid}/stat").read_text() for pid in process.members())
    ticks = (int(each) for stat in stats for each in stat.rpartition(")")[2].split()[11:13])
    return sum(ticks) / os.sysconf("SC_CLK_TCK")


def measure(
    client: Client, process: Process, heard: list[list[object]]
) -> tuple[float, list[float]]:
    """Return the share of a core, and the rate [Hz] at which each list of messages grows."""
    client.spin(SETTLING)
    used, start, counts = processor_seconds(process), time.monotonic(), [*map(len, heard)]
    client.spin(SECONDS)
    used, seconds = processor_seconds(process) - used, time.monotonic() - start
    return used / seconds, [
        (len(m) - count) / seconds for m, count in zip(heard, counts, strict=True)
    ]


def main() -> int:
    """Print the table."""
    with Client(namespace="") as client:
        process = client.run("-m", "robokin_ros", "up", "scara", "port:=0")
        process.wait_for("Ready:")
        alone, _ = measure(client, process, [])
        client.listen(MarkerArray, "markers")
        heard = [client.listen(JointState, "joint_states"), client.listen(TFMessage, "/tf")]
        watched, rates = measure(client, process, heard)
    listeners = "`markers`, `joint_states` at {:.1f} Hz and `/tf` at {:.1f} Hz".format(*rates)
    rows = [["Nothing", f"{alone:.0%}", f"{BAR:.0%}"], [listeners, f"{watched:.0%}", ""]]
    print(markdown(["A client listens to", "Share of a core", "Aim"], rows))
    return int(alone > BAR)


if __name__ == "__main__":
    sys.exit(main())

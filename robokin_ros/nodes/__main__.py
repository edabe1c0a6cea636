"""`python -m robokin_ros.nodes NAME [--ros-args ...]` runs one node."""

import sys

from robokin_ros.nodes.entry import run

if __name__ == "__main__":
    raise SystemExit(run("".join(sys.argv[1:2])))

"""The figures that the command and the examples draw themselves."""

import sys

from support.ros import Stack

from docs.generate import ROOT
from docs.generate.figures.images import plotted
from docs.generate.gallery import names
from support.command import robokin
from support.processes import Process


def _plot(name: str, line: str) -> None:
    with plotted(name) as path:
        outcome = robokin(f"{line} --plot {path}")
        assert outcome.status == 0, outcome


def gallery_plots() -> None:
    """Draw the DH frames and the workspace of each built-in robot."""
    for name in names():
        _plot(f"gallery/{name}_frames", f"dh {name}")
        _plot(f"gallery/{name}_workspace", f"workspace {name}")


def exam() -> None:
    """Draw the answers of the first tutorial."""
    arm = "examples/exam/arm.yaml --task position"
    _plot("exam_frames", "dh examples/exam/second_try.csv d1=0.4 a2=0.5 a3=0.3")
    _plot("exam_solutions", f"ik {arm} --target '0.4, 0.3, 0.7'")


def branches() -> None:
    """Draw the two solutions of a planar arm."""
    _plot("branches", "ik planar_prr --target '0.3, 0.7, pi/3'")


def corners() -> None:
    """Draw a workspace that the joint limits shape."""
    limits = "joint1=0:pi/2 joint2=-pi/2:pi/2"
    _plot("corners", f"workspace planar_2r l1=1 l2=0.5 --limits '{limits}'")


def program() -> None:
    """Draw the motion of the example of a program."""
    _plot("program", "plan examples/ur5.yaml --program examples/pick_and_place.yaml")


def faults() -> None:
    """Draw the trials of the third tutorial."""
    with Stack("planar_2r", namespace="") as stack, plotted("faults") as path:
        stack.run(ROOT / "examples/encoder_monitor.py").wait_for("Watching")
        with Process(sys.executable, ROOT / "examples/fault_trials.py", cwd=path.parent) as trials:
            assert trials.wait() == 0, trials.output
            print(trials.output)

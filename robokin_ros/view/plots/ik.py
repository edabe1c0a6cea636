"""The plot of a target and all its inverse-kinematics solutions."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from numpy.typing import ArrayLike

from robokin_ros.analysis.workspace.sampled_chain import SampledChain
from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.ik.result import IKResult
from robokin_ros.parsing.files import PathLike
from robokin_ros.view.plots.colours import GREY, INK, RED, SERIES
from robokin_ros.view.plots.figure import add_legend, figure_in, numbers, wrapped
from robokin_ros.view.plots.panel import Panel, skeleton
from robokin_ros.view.solutions import Solutions, distances

_PANEL_WIDTH = 3.1  # [inch]
_MAX_COLUMNS = 4
_SAME = 1e-5  # [rad or m] Two IK calls find one solution to well within this.


class _Arm(NamedTuple):
    joints: FloatArray
    name: str
    colour: Any
    style: dict[str, Any]


def plot_ik(chain: Chain, target: ArrayLike, result: IKResult, path: PathLike) -> None:
    """Draw every solution, those that only the limits forbid, or else the closest arm."""
    task, space = chain.kinematics.task, SampledChain(chain).space
    pose = task.to_pose(target)
    arms = list(_arms(chain, pose, result))
    given = np.asarray(target) if np.ndim(target) == 1 else task.coordinates(pose)
    title = f"{chain.robot.name}: ({', '.join(task.labels)}) = {numbers(given)}"
    # Coordinates that the task leaves free are shown where the first arm has them.
    free = [axis for axis in range(3) if axis not in task.axes]
    pose[free, 3] = chain.fk(arms[0].joints)[free, 3]
    # In perspective, solutions that differ only in the wrist would hide each other.
    separate = space.dimension == 3 and len(arms) > 2 and not result.freedom.any()
    groups = [[arm] for arm in arms] if separate else [arms]
    columns = min(len(groups), _MAX_COLUMNS)
    rows = math.ceil(len(groups) / columns)
    size = (_PANEL_WIDTH * columns, 1.1 * _PANEL_WIDTH * rows + 0.6) if separate else (6.5, 5.5)
    everything = np.vstack([skeleton(chain, arm.joints)[0] for arm in arms])
    with figure_in(path, f"{title}\n{result.message}", *size) as figure:
        grid = figure.add_gridspec(rows, columns, hspace=0.12)
        for index, shown in enumerate(groups):
            panel = Panel(figure, grid[index], space)
            panel.include(everything)
            for arm in shown:
                label = f"{arm.name}: q = {numbers(arm.joints)}" if arm.name else ""
                panel.arm(chain, arm.joints, arm.colour, "" if separate else label, **arm.style)
                if separate:
                    heading = wrapped(label.replace(": ", "\n"), _PANEL_WIDTH + 1.5)
                    panel.axes.set_title(heading, size=8)
            _draw_target(panel, chain, pose, np.ptp(everything, axis=0).max() / 5)
        add_legend(figure)


def _arms(chain: Chain, pose: FloatArray, result: IKResult) -> Iterator[_Arm]:
    sampled = result.freedom.any()
    forbidden = result.q[:0] if sampled else Solutions.find(chain, pose, chain.home).beyond
    # A result that ignores the limits holds the forbidden rows as well.
    allowed = np.array([(distances(chain, forbidden, q) > _SAME).all() for q in result.q], bool)
    samples = result.q[allowed & (result.freedom > 0)]
    for index, joints in enumerate(result.q[allowed & (result.freedom == 0)]):
        yield _Arm(joints, f"solution {index + 1}", SERIES[index % len(SERIES)], {})
    for index, joints in enumerate(samples):
        name = "" if index else f"first of {len(samples)} samples of infinitely many"
        style = {"linewidth": 1.3, "alpha": 0.7} if index else {}
        yield _Arm(joints, name, colormaps["viridis"](0.9 * index / len(samples)), style)
    for joints in forbidden:
        yield _Arm(joints, "beyond the limits", RED, {"linestyle": "--", "linewidth": 1.5})
    if result.closest is not None:
        yield _Arm(result.closest, "closest within the limits", GREY, {})


def _draw_target(panel: Panel, chain: Chain, pose: FloatArray, axis_length: float) -> None:
    task, position = chain.kinematics.task, pose[:3, 3]
    units = "lengths in m, angles in rad"
    panel.highlight(position, "*", "gold", markersize=14, label=f"target ({units})")
    if task.orientation != "none":
        axis = 2 if task.orientation == "full" else task.tip_axis
        line = np.array([position, position + axis_length * pose[:3, axis]])
        panel.line(line, color=INK, linewidth=1, zorder=5, label=f"its {'xyz'[axis]} axis")

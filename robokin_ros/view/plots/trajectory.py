"""The plot of a trajectory: joint values and task coordinates against time."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from robokin_ros.arrays import FloatArray
from robokin_ros.kinematics.tasks import ANGLES, POSITIONS
from robokin_ros.parsing.files import PathLike
from robokin_ros.trajectory import Trajectory
from robokin_ros.view.plots.colours import GREY, SERIES
from robokin_ros.view.plots.figure import figure_in

_SAMPLES = 601
_MAX_WAYPOINTS_MARKED = 30
_QUANTITIES = (("position", ""), ("velocity", "/s"), ("acceleration", "/s²"))
_DASHES = ("-", "--", "-.")


class _Curves(NamedTuple):
    names: Sequence[str]
    units: Sequence[str]
    values: FloatArray  # (times, names)


def plot_trajectory(trajectory: Trajectory, path: PathLike) -> None:
    """Draw position, velocity and acceleration, of the joints and of the task side by side."""
    chain = trajectory.chain
    times = np.linspace(0, trajectory.duration, _SAMPLES)
    states = trajectory.sample(times)
    units = ["rad" if angular else "m" for angular in chain.kinematics.angular]
    columns = {
        "Joints": [
            _Curves(chain.joint_names, [unit + per for unit in units], values)
            for values, (_, per) in zip(states, _QUANTITIES, strict=True)
        ],
        f"Task of {chain.tip}": _task_curves(trajectory, times),
    }
    title = f"{chain.robot.name}: a motion of {trajectory.duration:.4g} s"
    with figure_in(path, title, 11, 7.5) as figure:
        grid = figure.subplots(3, 2, sharex=True)
        for column, (heading, curves) in zip(grid.T, columns.items(), strict=True):
            column[0].set_title(heading)
            column[-1].set_xlabel("time [s]")
            for axes, each, (quantity, _) in zip(column, curves, _QUANTITIES, strict=True):
                _draw(axes, times, each, quantity)
                if len(trajectory.waypoint_times) <= _MAX_WAYPOINTS_MARKED:
                    for time in trajectory.waypoint_times[:-1]:
                        axes.axvline(time, color=GREY, linewidth=0.7, linestyle=":")


def _task_curves(trajectory: Trajectory, times: FloatArray) -> list[_Curves]:
    """Return the task's coordinates, its rows of the twist J q̇, and those of J q̈ + J̇ q̇."""
    chain = trajectory.chain
    task = chain.kinematics.task
    positions, velocities, accelerations = trajectory.sample(times)
    coordinates = chain.coordinates(positions)
    angles = np.isin(task.labels, ANGLES)
    coordinates[:, angles] = np.unwrap(coordinates[:, angles], axis=0)
    units = ["m" if name in POSITIONS else "rad" if name in ANGLES else "1" for name in task.labels]

    jacobians, poses = chain.jacobian(positions), chain.fk(positions)
    rates = np.array(list(map(chain.kinematics.jacobian_rate, positions, velocities)))
    twist = jacobians @ velocities[..., None]
    twist_rate = jacobians @ accelerations[..., None] + rates @ velocities[..., None]
    per_row = ["m" if name.startswith("v") else "rad" for name in task.row_labels]
    velocity, acceleration = (task.rows(each, poses)[..., 0] for each in (twist, twist_rate))
    if task.plane:  # Its angles are sums of joint angles, so their rows do not change.
        of_joints = chain.task_jacobian(positions) @ accelerations[..., None]
        acceleration[:, angles] = of_joints[:, angles, 0]
    derivatives = [f"d{name}/dt" for name in task.row_labels]
    return [
        _Curves(task.labels, units, coordinates),
        _Curves(task.row_labels, [f"{unit}/s" for unit in per_row], velocity),
        _Curves(derivatives, [f"{unit}/s²" for unit in per_row], acceleration),
    ]


def _draw(axes: Axes, times: FloatArray, curves: _Curves, quantity: str) -> None:
    # Rounding keeps noise from filling the axes, and dashes let equal curves show through.
    styles = zip(curves.values.T.round(9), cycle(SERIES), cycle(_DASHES))
    lines = [axes.plot(times, y, color=colour, linestyle=dash)[0] for y, colour, dash in styles]
    # Matplotlib would leave out a name that starts with an underscore.
    labels = [f" {name} [{unit}]" for name, unit in zip(curves.names, curves.units, strict=True)]
    axes.legend(
        lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), ncol=1 + len(lines) // 12
    )
    axes.set_ylabel(f"{quantity} [{', '.join(dict.fromkeys(curves.units))}]")
    axes.margins(x=0)

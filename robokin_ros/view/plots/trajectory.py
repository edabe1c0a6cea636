"""The plot of a trajectory: joint values and task coordinates against time, and the tip's path."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from robokin_ros.analysis.workspace.space import Space, plane_through
from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import ModelError
from robokin_ros.kinematics.tasks import ANGLES, POSITIONS
from robokin_ros.parsing.files import PathLike
from robokin_ros.trajectory import Trajectory
from robokin_ros.trajectory.axes import has_robot, has_tip
from robokin_ros.trajectory.efforts import effort_limits, effort_units
from robokin_ros.view.plots.colours import BLUE, GREY, INK, SERIES
from robokin_ros.view.plots.figure import figure_in
from robokin_ros.view.plots.panel import Panel

_SAMPLES = 1201
_JUMP_MARGIN = 1e-7  # Of the duration.
_FLAT = 1e-4  # Of the path's size: the most that it may leave a plane in which it is drawn.
_MAX_MARKS = 40
_MARK_STYLES: dict[str, dict[str, Any]] = {
    "new phase": {"color": "#d3d6db", "linewidth": 0.7},
    "waypoint": {"color": GREY, "linewidth": 1.0, "linestyle": ":"},
}
_QUANTITIES = (("position", ""), ("velocity", "/s"), ("acceleration", "/s²"))
_DASHES = ("-", "--", "-.")


class _Curves(NamedTuple):
    names: Sequence[str]
    units: Sequence[str]
    values: FloatArray  # (times, names)


def plot_trajectory(trajectory: Trajectory, path: PathLike) -> None:
    """Draw position, velocity and acceleration: of the joints, of the task, and of the tip.

    Plain axes have no task, and a tip only if they are a gantry. Below come the joints'
    efforts, if the inertias are known.
    """
    chain, times = trajectory.chain, _times(trajectory)
    units = ["rad" if angular else "m" for angular in chain.kinematics.angular]
    samples = trajectory.sample(times)
    columns = {
        "Joints": [
            _Curves(chain.joint_names, [unit + per for unit in units], values)
            for values, (_, per) in zip(samples, _QUANTITIES, strict=True)
        ]
    }
    if has_robot(chain):
        columns[f"Task of {chain.tip}"] = _task_curves(trajectory, times)
    count = len(columns) + has_tip(chain)
    title = f"{chain.robot.name}: a motion of {trajectory.duration:.4g} s"
    try:
        efforts = chain.inverse_dynamics(*samples)
    except ModelError:
        efforts = None
    rows = len(_QUANTITIES) + (efforts is not None)
    with figure_in(path, title, 1 + 5 * count, 1 + 2.5 * rows) as figure:
        grid = figure.add_gridspec(rows, count)
        bottom = []
        for index, (heading, curves) in enumerate(columns.items()):
            column = _time_axes(figure, [grid[row, index] for row in range(rows)])
            column[0].set_title(heading)
            for axes, each, (quantity, _) in zip(column, curves, _QUANTITIES, strict=False):
                _draw(axes, times, each, quantity)
            for axes in column:
                _mark_times(axes, trajectory)
            bottom.append(column[-1])
        if efforts is not None:
            _draw_efforts(bottom, chain, times, efforts)
        if has_tip(chain):
            cells = grid[:, -1].subgridspec(3, 1, height_ratios=(2.4, 1, 1))
            _draw_tip(figure, [cells[row] for row in range(3)], trajectory, times)
        _explain_marks(figure, trajectory)


def _times(trajectory: Trajectory) -> FloatArray:
    """Return even times [s], and both sides of each phase's start, where curves may jump."""
    times, starts = np.linspace(0, trajectory.duration, _SAMPLES), _phase_starts(trajectory)
    margin = _JUMP_MARGIN * trajectory.duration
    return np.union1d(times, [start + side for start in starts for side in (-margin, margin)])


def _phase_starts(trajectory: Trajectory) -> list[float]:
    return [phase.start for phase in trajectory.phases[1:]]


def _time_axes(figure: Figure, cells: list[Any]) -> list[Axes]:
    """Add axes above each other that share the time."""
    first = figure.add_subplot(cells[0])
    column = [first, *(figure.add_subplot(cell, sharex=first) for cell in cells[1:])]
    for axes in column:
        axes.margins(x=0)
        axes.grid(False, axis="x")  # It would be taken for the marks.
        axes.tick_params(labelbottom=axes is column[-1])
    column[-1].set_xlabel("time [s]")
    return column


def _marks(trajectory: Trajectory) -> dict[str, Any]:
    """Return the times [s] to mark, by their kind. A crowd of marks would hide the curves."""
    marks: dict[str, Any] = {
        "new phase": _phase_starts(trajectory),
        "waypoint": trajectory.waypoint_times[:-1],
    }
    return {kind: times for kind, times in marks.items() if 0 < len(times) <= _MAX_MARKS}


def _mark_times(axes: Axes, trajectory: Trajectory) -> None:
    for kind, times in _marks(trajectory).items():
        for time in times:
            axes.axvline(time, zorder=1, **_MARK_STYLES[kind])


def _explain_marks(figure: Figure, trajectory: Trajectory) -> None:
    if kinds := list(_marks(trajectory)):
        handles = [Line2D([], [], **_MARK_STYLES[kind]) for kind in kinds]
        figure.legend(handles, kinds, loc="upper center", bbox_to_anchor=(0.5, 0), ncol=2)


def _draw_tip(figure: Figure, cells: list[Any], trajectory: Trajectory, times: FloatArray) -> None:
    """Draw the tip's path, and below it the norms of its velocity and acceleration."""
    poses, velocities, accelerations = trajectory.sample_tool(times)
    points = poses[:, :3, 3].round(9)
    panel = Panel(figure, cells[0], _space_of(points))
    panel.axes.set_title("Tip")
    panel.line(points, color=BLUE)
    panel.mark(points[0], "o", color=INK, markerfacecolor="white")
    if len(trajectory.waypoint_times) <= _MAX_MARKS:
        panel.mark(
            trajectory.sample_tool(trajectory.waypoint_times).poses[:, :3, 3], ".", color=INK
        )
    labels = "speed [m/s]", "|acceleration| [m/s²]"
    column = _time_axes(figure, cells[1:])
    for axes, values, label in zip(column, (velocities, accelerations), labels, strict=True):
        axes.update_datalim([(0, 0)])
        axes.plot(times, np.linalg.norm(values[:, :3], axis=1).round(9), color=BLUE)
        axes.set_ylabel(label)
        _mark_times(axes, trajectory)


def _space_of(points: FloatArray) -> Space:
    """Return the plane across a base axis in which (k, 3) points lie, or else all of space."""
    extents = np.ptp(points, axis=0)
    flat = np.flatnonzero(extents <= _FLAT * extents.max())
    return plane_through(points[0], np.eye(3)[flat[-1]]) if len(flat) else Space(np.eye(4), 3)


def _task_curves(trajectory: Trajectory, times: FloatArray) -> list[_Curves]:
    """Return the task's coordinates, its rows of the twist J q̇, and those of J q̈ + J̇ q̇."""
    chain = trajectory.chain
    task = chain.kinematics.task
    positions, _, accelerations = trajectory.sample(times)
    coordinates = chain.coordinates(positions)
    angles = np.isin(task.labels, ANGLES)
    coordinates[:, angles] = np.unwrap(coordinates[:, angles], axis=0)
    units = ["m" if name in POSITIONS else "rad" if name in ANGLES else "1" for name in task.labels]

    poses, *twists = trajectory.sample_tool(times)
    per_row = ["m" if name.startswith("v") else "rad" for name in task.row_labels]
    velocity, acceleration = (task.rows(each[..., None], poses)[..., 0] for each in twists)
    if task.plane:  # Its angles are sums of joint angles, so their rows do not change.
        of_joints = chain.task_jacobian(positions) @ accelerations[..., None]
        acceleration[:, angles] = of_joints[:, angles, 0]
    derivatives = [f"d{name}/dt" for name in task.row_labels]
    return [
        _Curves(task.labels, units, coordinates),
        _Curves(task.row_labels, [f"{unit}/s" for unit in per_row], velocity),
        _Curves(derivatives, [f"{unit}/s²" for unit in per_row], acceleration),
    ]


def _draw_efforts(cells: list[Axes], chain: Chain, times: FloatArray, efforts: FloatArray) -> None:
    """Draw the efforts, and beside them each over its limit, by which all joints compare."""
    units, limits = effort_units(chain), effort_limits(chain)
    _draw(cells[0], times, _Curves(chain.joint_names, units, efforts), "effort")
    names = [
        f"{name} / {limit:g} {unit}" if np.isfinite(limit) else f"{name}, no limit"
        for name, limit, unit in zip(chain.joint_names, limits, units, strict=True)
    ]
    shares = np.where(np.isfinite(limits), 100 * efforts / limits, np.nan)
    _draw(cells[1], times, _Curves(names, ["%"] * len(names), shares), "effort / limit")
    cells[1].set_title("Joints, against their effort limits")
    for side in (-100, 100):
        cells[1].axhline(side, color=INK, linewidth=0.8, zorder=1)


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

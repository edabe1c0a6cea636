"""The figures that explain a method. Their curves are computed by the library."""

import math
import re

import numpy as np

import robokin_ros as rk
from docs.generate import DOCS
from docs.generate.figures.images import diagram
from robokin_ros.drives import Emulator
from robokin_ros.trajectory import Waypoint, plain_axes, plan

_BLUE, _ORANGE, _GREY = "#2a6f97", "#c8823c", "#9aa0a6"
_COARSE = {"type": "absolute", "mount": "joint", "tracks": 10}


def profiles() -> None:
    """Draw one move by each profile, within the same limits."""
    axis = plain_axes(1, angular=True, velocity_limits=1, acceleration_limits=2, jerk_limits=8)
    with diagram("profiles", 9, 5.2) as figure:
        grid = figure.subplots(3, 4, sharex=True, sharey="row")
        kinds = ("cubic", "quintic", "trapezoid", "jerk_limited")
        for column, profile in zip(grid.T, kinds, strict=True):
            motion = plan(axis, [1.2], start=[0], profile=profile)
            times = np.linspace(-0.1, 2.4, 1000)
            column[0].set_title(f"{profile}: {motion.duration:.2f} s", fontsize=10)
            column[2].set_xlabel("time [s]")
            limits = ([], [1], [-2, 2])
            for axes, values, lines in zip(column, motion.sample(times), limits, strict=True):
                axes.hlines(lines, times[0], times[-1], _GREY, "dashed", linewidth=0.8)
                axes.plot(times, values, color=_BLUE)
        for axes, label in zip(grid[:, 0], ("q [rad]", "q̇ [rad/s]", "q̈ [rad/s²]"), strict=True):
            axes.set_ylabel(label)


def blend() -> None:
    """Draw a corner with a stop, and with a blend."""
    arm, distance = rk.load("planar_2r").chain(), 0.15
    start, *corners = (Waypoint(target=point) for point in ([2.5, 0], [2.5, 0.5], [2.1, 0.5]))
    options = {"start": start, "path": "line", "profile": "trapezoid", "tool_speed": 0.5}
    with diagram("blend", 8, 3.2) as figure:
        path, speed = figure.subplots(1, 2, width_ratios=(2, 3))
        for size, colour in ((0, _BLUE), (distance, _ORANGE)):
            motion = plan(arm, corners, blend=size, tool_acceleration=1.0, **options)
            times = np.linspace(0, motion.duration, 600)
            poses, velocities, _ = motion.sample_tool(times)
            path.plot(*poses[:, :2, 3].T, color=colour)
            norms = np.linalg.norm(velocities[:, :3], axis=1)
            speed.plot(times, norms, color=colour, label=f"blend = {size} m")
        turn = np.linspace(0, math.tau)
        circle = 2.5 + distance * np.cos(turn), 0.5 + distance * np.sin(turn)
        path.plot(*circle, "--", color=_GREY, linewidth=0.8)
        path.set(xlabel="x [m]", ylabel="y [m]", aspect="equal")
        speed.set(xlabel="time [s]", ylabel="the tip's speed [m/s]", ylim=(0, 0.65))
        speed.legend(frameon=False, ncols=2, loc="upper center")


def family() -> None:
    """Draw a self-motion, in the plane and in joint space."""
    robot, target = rk.load("planar_3r_y"), [0.6, 0.5]
    rows = np.vstack(robot.chain(task="x y").ik_family(target, samples=200))
    with diagram("family", 8, 3.4) as figure:
        plane, joints = figure.subplots(1, 2)
        joints.plot(*rows[:, 1:].T, ".", color=_GREY, markersize=2)
        for q in rows[:: len(rows) // 6][:6]:
            poses = robot.link_poses(dict(zip(robot.joint_names, q, strict=True)))
            plane.plot(*np.array([pose[:2, 3] for pose in poses.values()]).T, "o-", markersize=4)
            joints.plot(*q[1:], "o")
        plane.plot(*target, "k*", markersize=12)
        plane.set(xlabel="x [m]", ylabel="y [m]", aspect="equal", title="Six of the solutions")
        joints.set(xlabel="q2 [rad]", ylabel="q3 [rad]", title="The whole family")


def velocity_methods() -> None:
    """Draw what a coarse encoder makes of a slow motion."""
    robot = rk.load("planar_2r", config={"drives": {"joint1": {"encoder": _COARSE}}})
    motion = plan(robot.chain(), [0.1, 0], start=[0, 0], duration=4)
    times = np.arange(0, 4.5, 0.01)
    positions, velocities, _ = motion.sample(times)
    with diagram("velocity_methods", 9, 3) as figure:
        counted, rates = figure.subplots(1, 2)
        for method, colour in (("window", _BLUE), ("edges", _ORANGE)):
            emulator, readings = Emulator(robot, start={"joint1": 0}, velocity_method=method), []
            for time, q in zip(times, positions[:, 0], strict=True):
                emulator.command(time, {"joint1": q})
                readings += emulator.tick(time).readings
            rates.plot(times, [each.velocities[0] for each in readings], color=colour, label=method)
        counted.plot(times, [each.positions[0] for each in readings], color=_BLUE, label="read")
        for axes, true, unit in ((counted, positions, "rad"), (rates, velocities, "rad/s")):
            axes.plot(times, true[:, 0], "k--", linewidth=1, label="true")
            axes.set(xlabel="time [s]", ylabel=f"joint1 [{unit}]", xlim=(0, 5))
            axes.legend(frameon=False, loc="upper right" if axes is rates else "upper left")


def speed() -> None:
    """Draw the ratios of the first table of docs/performance.md, as bars from 1."""
    page = (DOCS / "performance.md").read_text("utf-8")
    lines = re.search(r"<!-- speed -->\n\n((?:\|.*\n)*)", page)[1].splitlines()[2:]
    rows = [[cell.strip(" *") for cell in line.replace("`", "").split("|")[1:-1]] for line in lines]
    ratios, places = [float(row[4]) for row in rows], range(len(rows))
    with diagram("speed", 9, 1 + 0.3 * len(rows)) as figure:
        axes, colours = figure.subplots(), [_BLUE if ratio < 1 else _ORANGE for ratio in ratios]
        axes.barh(places, [ratio - 1 for ratio in ratios], 0.6, left=1, color=colours)
        aims = [float(row[5] or "nan") for row in rows]
        axes.plot(aims, places, "|", color="black", markersize=15, markeredgewidth=1.5)
        for place, ratio in zip(places, ratios, strict=True):
            offset, side = (8, "left") if ratio < 1 else (-8, "right")
            where = {"xytext": (offset, 0), "textcoords": "offset points", "va": "center"}
            axes.annotate(f"{ratio:.2g}", (1, place), ha=side, **where)
        axes.set_yticks(places, [f"{row[0]} ({row[2]})" for row in rows])
        label = "Our time / the peer's time. The black marks are the aims."
        axes.set(xscale="log", ylim=(len(rows) - 0.4, -0.6), xlabel=label)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.axvline(1, color="grey", linewidth=0.8)

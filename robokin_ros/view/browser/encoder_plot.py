"""Live plots of one joint's commanded position against what its encoder reads."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import viser

from robokin_ros.arrays import FloatArray
from robokin_ros.view.browser.actions import Actions

_SAMPLES_KEPT = 10_000
_SAMPLES_DRAWN = 400
_PAUSE = 1.0  # [s] at rest, after which a motion counts as a new one.
_CLOSE_UP_COUNTS = 30
_CLOSE_UP_SAMPLES = 12  # At least.
_SAMPLES_AT_REST = 4  # Kept after a motion, to show where it settles.


class Recording:
    """The latest motion of some joints. It holds still while they do, so it can be studied."""

    def __init__(self, joints: tuple[str, ...]) -> None:
        self.joints = joints
        self.count = 0  # Of all the samples ever kept.
        self._commands: deque[list[float]] = deque(maxlen=_SAMPLES_KEPT)  # Time, then values.
        self._readings: deque[list[float]] = deque(maxlen=_SAMPLES_KEPT)
        self._at_rest = 0

    def add_command(self, time: float, positions: Mapping[str, float]) -> None:
        """Note the commanded positions at a time [s]. Of a standstill only its ends are kept."""
        row, commands = (
            [time, *(positions.get(name, math.nan) for name in self.joints)],
            self._commands,
        )
        if commands and time < commands[-1][0]:
            commands.clear()
        if commands and row[1:] != commands[-1][1:]:
            self._at_rest = 0  # Keep recording, even if the encoder is stuck.
        elif len(commands) > 1 and row[1:] == commands[-2][1:]:
            commands.pop()
        commands.append(row)

    def add_reading(self, time: float, positions: Mapping[str, float]) -> None:
        """Note the measured positions at a time [s]."""
        row, readings = (
            [time, *(positions.get(name, math.nan) for name in self.joints)],
            self._readings,
        )
        self._at_rest = self._at_rest + 1 if readings and row[1:] == readings[-1][1:] else 0
        if self._at_rest > _SAMPLES_AT_REST:
            return
        if readings and not 0 <= time - readings[-1][0] < _PAUSE:
            readings.clear()
        readings.append(row)
        self.count += 1

    def of(self, joint: str) -> FloatArray:
        """Return the (3, samples) times [s] from the motion's start, commands and readings."""
        column = 1 + self.joints.index(joint)
        (times, read), commands = (
            _series(rows, column) for rows in (self._readings, self._commands)
        )
        # Matched by their stamps: the two topics need not arrive in step.
        commanded = np.interp(times, *commands) if commands.size else read
        return np.array([times - times[:1], commanded, read])


def _series(rows: Iterable[list[float]], column: int) -> FloatArray:
    """Return the (2, samples) times and values of one joint, where it was heard."""
    heard = [(row[0], row[column]) for row in rows if not math.isnan(row[column])]
    return np.reshape(heard, (-1, 2)).T


def close_up(samples: FloatArray, step: float) -> FloatArray:
    """Return the last few counts of a joint's motion, in counts from its last reading."""
    times, commanded, read = samples
    counts = (np.array([commanded, read]) - read[-1]) / step
    changes = np.flatnonzero(np.diff(read))
    end = min(changes[-1] + 1 + _SAMPLES_AT_REST, len(times)) if len(changes) else len(times)
    far = np.flatnonzero(np.abs(counts[1, :end]) > _CLOSE_UP_COUNTS)
    start = min(far[-1] + 1, end - _CLOSE_UP_SAMPLES) if len(far) else 0
    return np.vstack([times, counts])[:, max(start, end - _SAMPLES_DRAWN, 0) : end]


def staircase(samples: FloatArray) -> FloatArray:
    """Return twice the samples, so that each reading is held until the next one."""
    doubled = np.repeat(samples, 2, axis=1)
    doubled[2, 2::2] = samples[2, :-1]
    return doubled


class EncoderPlot:
    """A choice of joint, its whole motion, and a close-up in which single counts show."""

    def __init__(self, gui: viser.GuiApi, units: Mapping[str, str], actions: Actions) -> None:
        self.recording = Recording(tuple(units))
        self._units = units
        self._drawn: tuple[int, float | None] | None = None
        self._joint = gui.add_dropdown("Joint", tuple(units))
        self._joint.on_update(actions.on_input(lambda _: self._forget()))
        self._motion = _add_plot(gui, "Last motion")
        self._close_up = _add_plot(gui, "Close-up")

    def redraw(self, steps: Mapping[str, float]) -> None:
        """Show the recording, given each joint's motion per count [rad or m] where known."""
        joint = self._joint.value
        unit, step = self._units[joint], steps.get(joint)
        if self._drawn == (self.recording.count, step):
            return
        self._drawn = (self.recording.count, step)
        samples = self.recording.of(joint)
        self._motion.title = f"Last motion [{unit}]"
        self._close_up.visible = bool(step)
        if not samples.size:
            return
        stride = samples.shape[1] // _SAMPLES_DRAWN + 1
        _show(self._motion, samples[:, ::-stride][:, ::-1], rounding=0.5)
        if step:
            self._close_up.title = f"Close-up [counts of {abs(step):.2g} {unit}]"
            _show(self._close_up, close_up(samples, abs(step)), rounding=0.1)

    def _forget(self) -> None:
        self._drawn = None


def _show(plot: viser.GuiUplotHandle, samples: FloatArray, rounding: float) -> None:
    """Set the time axis too: viser's own scaling drifts away from data that keeps growing."""
    first, last = (int(time // rounding) for time in samples[0, [0, -1]])
    scales: Any = {"x": {"time": False, "range": (first * rounding, (last + 1) * rounding)}}
    if scales != plot.scales:
        plot.scales = scales
    plot.data = tuple(staircase(samples))


def _add_plot(gui: viser.GuiApi, title: str) -> viser.GuiUplotHandle:
    line: dict[str, Any] = {"width": 2, "points": {"show": False}}
    series: Any = (
        {"label": "time [s]"},
        {"label": "commanded", "stroke": "#4578bd", **line},
        {"label": "encoder", "stroke": "#f2851f", **line},
    )
    return gui.add_uplot(
        tuple(np.array([[0.0, 1.0], [np.nan] * 2, [np.nan] * 2])),
        series,
        title=title,
        scales={"x": {"time": False, "range": (0.0, 1.0)}},
        axes=(
            {"label": "time [s]", "labelSize": 16, "labelFont": "12px sans-serif", "size": 30},
            {"size": 55},
        ),
        legend={"live": False},
        height=170,
        padding=(8, 12, 0, 0),
    )

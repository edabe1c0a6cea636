"""Live plots of one joint's commanded position against what its encoder reads, and its effort."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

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
_POSITION_COLOURS = {"commanded": "#4578bd", "encoder": "#f2851f"}
_EFFORT_UNITS = {"rad": "N m", "m": "N"}


class _Sample(NamedTuple):
    time: float  # [s]
    positions: list[float]  # [rad or m]; NaN for a joint that the message left out.
    efforts: list[float]  # [N m or N]; likewise.


class Recording:
    """The latest motion of some joints. It is kept while they rest, so it can be studied."""

    def __init__(self, joints: tuple[str, ...]) -> None:
        self.joints = joints
        self.count = 0  # Of all the samples ever kept.
        self._commands: deque[_Sample] = deque(maxlen=_SAMPLES_KEPT)
        self._readings: deque[_Sample] = deque(maxlen=_SAMPLES_KEPT)
        self._at_rest = 0

    def add_command(self, time: float, positions: Mapping[str, float]) -> None:
        """Record the commanded positions at a time [s]. Of a standstill only its ends are kept."""
        sample, commands = self._sample(time, positions, {}), self._commands
        if commands and time < commands[-1].time:
            commands.clear()
        if commands and sample.positions != commands[-1].positions:
            self._at_rest = 0  # Keep recording, even if the encoder is stuck.
        elif len(commands) > 1 and sample.positions == commands[-2].positions:
            commands.pop()
        commands.append(sample)

    def add_reading(
        self,
        time: float,
        positions: Mapping[str, float],
        efforts: Mapping[str, float] | None = None,
    ) -> None:
        """Record the measured positions, and any efforts, at a time [s]."""
        sample, readings = self._sample(time, positions, efforts or {}), self._readings
        unchanged = readings and sample.positions == readings[-1].positions
        self._at_rest = self._at_rest + 1 if unchanged else 0
        if self._at_rest > _SAMPLES_AT_REST:
            return
        if readings and not 0 <= time - readings[-1].time < _PAUSE:
            readings.clear()
        readings.append(sample)
        self.count += 1

    def of(self, joint: str) -> FloatArray:
        """Return the (3, samples) times [s] from the motion's start, commands and readings."""
        index = self.joints.index(joint)
        (times, read), commands = _series(self._readings, index), _series(self._commands, index)
        # Matched by their stamps: the two topics need not arrive in step.
        commanded = np.interp(times, *commands) if commands.size else read
        return np.array([times - times[:1], commanded, read])

    def efforts_of(self, joint: str) -> FloatArray:
        """Return the (2, samples) times [s] from the motion's start, and the known efforts."""
        index, readings = self.joints.index(joint), self._readings
        rows = np.reshape(
            [(s.time - readings[0].time, s.efforts[index]) for s in readings], (-1, 2)
        )
        return rows[~np.isnan(rows[:, 1])].T

    def _sample(self, time: float, *by_name: Mapping[str, float]) -> _Sample:
        return _Sample(time, *([each.get(n, math.nan) for n in self.joints] for each in by_name))


def _series(samples: Iterable[_Sample], joint: int) -> FloatArray:
    """Return the (2, samples) times and positions of one joint, where a message had it."""
    known = [(time, values[joint]) for time, values, _ in samples if not math.isnan(values[joint])]
    return np.reshape(known, (-1, 2)).T


def close_up(samples: FloatArray, step: float) -> FloatArray:
    """Return the end of a motion from `Recording.of`, in counts from its last reading.

    `step` is the joint's motion for one count [rad or m].
    """
    times, commanded, read = samples
    counts = (np.array([commanded, read]) - read[-1]) / step
    changes = np.flatnonzero(np.diff(read))
    end = min(changes[-1] + 1 + _SAMPLES_AT_REST, len(times)) if len(changes) else len(times)
    far = np.flatnonzero(np.abs(counts[1, :end]) > _CLOSE_UP_COUNTS)
    start = min(far[-1] + 1, end - _CLOSE_UP_SAMPLES) if len(far) else 0
    return np.vstack([times, counts])[:, max(start, end - _SAMPLES_DRAWN, 0) : end]


def staircase(samples: FloatArray) -> FloatArray:
    """Return each sample of `Recording.of` twice, so that a reading is held until the next."""
    times, commanded, read = np.repeat(samples, 2, axis=1)
    return np.array([times, commanded, np.concatenate([read[:1], read[:-1]])])


class EncoderPlot:
    """A choice of joint, its whole motion, a close-up in which counts show, and its effort."""

    def __init__(self, gui: viser.GuiApi, units: Mapping[str, str], actions: Actions) -> None:
        self.recording = Recording(tuple(units))
        self._units = units
        self._drawn: tuple[int, float | None] | None = None
        self._joint = gui.add_dropdown("Joint", tuple(units))
        self._joint.on_update(actions.on_input(lambda _: self._invalidate()))
        self._motion = _add_plot(gui, "Last motion", _POSITION_COLOURS)
        self._close_up = _add_plot(gui, "Close-up", _POSITION_COLOURS)
        self._effort = _add_plot(gui, "Effort", {"effort": "#3a9e5f"})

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
        efforts = self.recording.efforts_of(joint)
        self._effort.visible = bool(efforts.size)
        if efforts.size:
            self._effort.title = f"Effort [{_EFFORT_UNITS[unit]}]"
            _show(self._effort, _thinned(efforts), rounding=0.5)
        if not samples.size:
            return
        _show(self._motion, staircase(_thinned(samples)), rounding=0.5)
        if step:
            self._close_up.title = f"Close-up [counts of {abs(step):.2g} {unit}]"
            _show(self._close_up, staircase(close_up(samples, abs(step))), rounding=0.1)

    def _invalidate(self) -> None:
        self._drawn = None


def _thinned(samples: FloatArray) -> FloatArray:
    """Return as many evenly spaced columns as are drawn, with the last among them."""
    return samples[:, :: -(samples.shape[1] // _SAMPLES_DRAWN + 1)][:, ::-1]


def _show(plot: viser.GuiUplotHandle, samples: FloatArray, rounding: float) -> None:
    """Set the time axis too: viser's own scaling drifts away from data that keeps growing."""
    first, last = (int(time // rounding) for time in samples[0, [0, -1]])
    scales: Any = {"x": {"time": False, "range": (first * rounding, (last + 1) * rounding)}}
    if scales != plot.scales:
        plot.scales = scales
    plot.data = tuple(samples)


def _add_plot(gui: viser.GuiApi, title: str, colours: Mapping[str, str]) -> viser.GuiUplotHandle:
    line: dict[str, Any] = {"width": 2, "points": {"show": False}}
    series: Any = (
        {"label": "time [s]"},
        *({"label": label, "stroke": colour, **line} for label, colour in colours.items()),
    )
    return gui.add_uplot(
        tuple(np.array([[0.0, 1.0], *[[np.nan] * 2] * len(colours)])),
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

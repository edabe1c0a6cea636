"""Two ways in which a driver estimates velocities [rad/s or m/s] from its encoders' counts."""

from collections import deque
from collections.abc import Sequence

from robokin_ros.drives.encoder import Encoder

# An encoder stands still once it has had no edge for so many of its last intervals, or so long [s].
_STANDSTILL_INTERVALS, _STANDSTILL_TIME = 3, 2.0


class WindowEstimator:
    """Divides the change of count over a window of time [s] by that time."""

    def __init__(self, encoders: Sequence[Encoder], window: float) -> None:
        self._encoders, self._window = encoders, window
        self._history = deque([(0.0, [encoder.true_count for encoder in encoders])])

    def update(self, time: float) -> list[float]:
        """Return the velocities after the encoders' samples of a time, which must not decrease."""
        history = self._history
        if history[-1][0] == time:
            history.pop()
        history.append((time, [encoder.true_count for encoder in self._encoders]))
        while len(history) > 2 and time - history[1][0] >= self._window:
            history.popleft()
        then, counts = history[0]
        if time == then:
            return [0.0] * len(counts)
        pairs = zip(self._encoders, counts, strict=True)
        return [(now.true_count - count) / (time - then) * now.step + 0.0 for now, count in pairs]


class EdgeEstimator:
    """Divides the counts between two edges by the time between them: the M/T method.

    The edges are the first and the last within a window of time [s], or else the last two. See
    T. Ohmae et al., "A microprocessor-controlled high-accuracy wide-range speed regulator for
    motor drives", IEEE Transactions on Industrial Electronics, 1982.
    """

    def __init__(self, encoders: Sequence[Encoder], window: float) -> None:
        self._timers = [_EdgeTimer(encoder, window) for encoder in encoders]

    def update(self, time: float) -> list[float]:
        """Return the velocities after the encoders' samples of a time, which must not decrease."""
        return [timer.update(time) for timer in self._timers]


class _EdgeTimer:
    """Times one encoder's edges, as a capture timer does. An edge lies halfway between counts."""

    def __init__(self, encoder: Encoder, window: float) -> None:
        self._encoder, self._window = encoder, window
        self._edges: deque[tuple[float, float]] = deque()  # (time [s], place [counts])
        self._time, self._sensed, self._count = 0.0, encoder.sensed, encoder.true_count
        self._counted_at = 0.0

    def update(self, time: float) -> float:
        encoder = self._encoder
        if encoder.true_count != self._count:
            self._capture(time)
        self._time, self._sensed, self._count = time, encoder.sensed, encoder.true_count
        return self._count_rate(time) * encoder.step + 0.0

    def _capture(self, time: float) -> None:
        """Record the last edge that was passed since the sample before."""
        encoder, edges = self._encoder, self._edges
        place = encoder.true_count + (0.5 if encoder.true_count < self._count else -0.5)
        share_after = (encoder.sensed - place * encoder.step) / (encoder.sensed - self._sensed)
        self._counted_at = time - min(max(share_after, 0.0), 1.0) * (time - self._time)
        if edges and edges[-1][0] >= self._counted_at:
            edges.pop()
        if not edges or edges[-1][1] != place:  # Noise crosses one edge many times.
            edges.append((self._counted_at, place))

    def _count_rate(self, time: float) -> float:
        edges = self._edges
        while len(edges) > 2 and time - edges[0][0] > self._window:
            edges.popleft()
        if len(edges) < 2:
            return 0.0
        (first_time, first), (last_time, last) = edges[0], edges[-1]
        rate, wait = (last - first) / (last_time - first_time), time - last_time
        if wait <= self._window:
            return rate
        has_turned_back = (self._count - last) * rate < 0 and time - self._counted_at > self._window
        patience = min(_STANDSTILL_INTERVALS * (last_time - first_time), _STANDSTILL_TIME)
        if has_turned_back or wait > patience:
            return 0.0
        return min(max(rate, -1 / wait), 1 / wait)  # Any faster, and the next edge would have come.

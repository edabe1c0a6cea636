"""An encoder with its driver: the count that the hardware shows, and the motion made of it."""

from collections import deque

from robokin_ros.drives.drive import Drive


class Encoder:
    """Counts are taken from the angle itself, never summed, so they cannot drift.

    Attributes:
        count: What the hardware shows: wrapped, and in Gray code if so configured.
        position: The driver's continuous joint value [rad or m].
        velocity: The driver's estimate, from the counts of the last `velocity_window` seconds.
        index: Whether an index pulse passed between the last two samples.
        homed: Whether the count is referenced to the joint's zero.
        sensed: The joint value last given to `sample`.
    """

    def __init__(self, drive: Drive, position: float, velocity_window: float) -> None:
        self._config = drive.encoder
        self._counts_per_turn = drive.counts_per_turn
        self._velocity_window = velocity_window
        self.step = drive.step
        self.homed = self._config.type != "incremental" or self._config.homed
        self._seeking_index = False
        self._edges = self._edges_at_power_up = round(position / self.step)
        self._history: deque[tuple[float, int]] = deque()
        self.sample(0.0, position)

    def sample(self, time: float, position: float) -> None:
        """Read the encoder with the joint at a position [rad or m]; time must not decrease."""
        previous, self._edges = self._edges, round(position / self.step)
        self.index = self._config.index and self._passes_index(previous, self._edges)
        self.homed = self.homed or (self.index and self._seeking_index)
        count = self._edges if self.homed else self._edges - self._edges_at_power_up
        self.sensed = position
        self.count = self._as_hardware_shows(count)
        self.position = count * self.step + 0.0
        self.velocity = self._count_rate(time) * self.step + 0.0

    def home(self) -> None:
        """Reference the count: at once, or at the next index pulse if the encoder has one."""
        self._seeking_index = True
        if not self._config.index or self._edges % self._counts_per_turn == 0:
            self.homed = True

    def _passes_index(self, start: int, end: int) -> bool:
        """Whether a move reaches a whole turn; the one that it starts on has been reported."""
        if end < start:
            start, end = -start, -end
        return end // self._counts_per_turn > start // self._counts_per_turn

    def _as_hardware_shows(self, count: int) -> int:
        config = self._config
        if config.type == "incremental":
            return _twos_complement(count, config.counter_bits)
        bits = config.tracks + (config.turn_bits if config.type == "multi_turn" else 0)
        word = count % (1 << bits)
        if config.gray:
            return word ^ (word >> 1)
        return _twos_complement(word, bits) if config.type == "multi_turn" else word

    def _count_rate(self, time: float) -> float:
        history = self._history
        if history and history[-1][0] == time:
            history.pop()
        history.append((time, self._edges))
        while len(history) > 2 and time - history[1][0] >= self._velocity_window:
            history.popleft()
        then, edges = history[0]
        return (self._edges - edges) / (time - then) if time > then else 0.0


def _twos_complement(count: int, bits: int) -> int:
    half = 1 << (bits - 1)
    return (count + half) % (2 * half) - half

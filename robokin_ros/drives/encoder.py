"""An encoder with its driver: the raw count, and the position and velocity derived from it."""

from collections import deque

from robokin_ros.drives.drive import Drive


class Encoder:
    """One joint's encoder. Counts come from the angle itself, not a sum, so they cannot drift.

    Attributes:
        count: What the hardware shows: wrapped, and in Gray code if so configured.
        position: The driver's continuous joint value [rad or m].
        velocity: The change of position over the last `velocity_window` seconds [rad/s or m/s].
        index: Whether an index pulse passed between the last two samples.
        homed: Whether the count is referenced to the joint's zero.
        sensed: The joint value last given to `sample`.
        step: Joint motion per count [rad or m].
    """

    def __init__(self, drive: Drive, position: float, velocity_window: float) -> None:
        self._config = drive.encoder
        self._counts_per_turn = drive.counts_per_turn
        self._velocity_window = velocity_window
        self.step = drive.step
        self.homed = not drive.needs_homing
        self._seeking_index = False
        self._true_count = self._count_at_power_up = round(position / self.step)
        self._history: deque[tuple[float, int]] = deque()
        self.sample(0.0, position)

    def sample(self, time: float, position: float) -> None:
        """Read the encoder with the joint at a position [rad or m]; time must not decrease."""
        previous, self._true_count = self._true_count, round(position / self.step)
        self.index = self._config.index and self._passes_index(previous, self._true_count)
        self.homed = self.homed or (self.index and self._seeking_index)
        count = self._true_count if self.homed else self._true_count - self._count_at_power_up
        self.sensed = position
        self.count = self._hardware_count(count)
        self.position = count * self.step + 0.0  # Adding zero turns -0.0 into 0.0.
        self.velocity = self._count_rate(time) * self.step + 0.0

    def home(self) -> None:
        """Reference the count: at once, or at the next index pulse if the encoder has one."""
        self._seeking_index = True
        if not self._config.index or self._true_count % self._counts_per_turn == 0:
            self.homed = True

    def _passes_index(self, start: int, end: int) -> bool:
        """Return whether a move between two counts reaches a whole turn, not counting its start."""
        if end < start:
            start, end = -start, -end
        return end // self._counts_per_turn > start // self._counts_per_turn

    def _hardware_count(self, count: int) -> int:
        """Wrap a count to the hardware's word length, and encode it."""
        config = self._config
        if config.type == "incremental":
            return _twos_complement(count, config.counter_bits)
        bits = config.tracks + (config.turn_bits if config.type == "multi_turn" else 0)
        word = count % (1 << bits)
        if config.gray:
            return word ^ (word >> 1)
        return _twos_complement(word, bits) if config.type == "multi_turn" else word

    def _count_rate(self, time: float) -> float:
        """Record the count, and return its mean rate [1/s] over the velocity window."""
        history = self._history
        if history and history[-1][0] == time:
            history.pop()
        history.append((time, self._true_count))
        while len(history) > 2 and time - history[1][0] >= self._velocity_window:
            history.popleft()
        then, count_then = history[0]
        return (self._true_count - count_then) / (time - then) if time > then else 0.0


def _twos_complement(count: int, bits: int) -> int:
    half = 1 << (bits - 1)
    return (count + half) % (2 * half) - half

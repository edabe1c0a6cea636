"""An encoder with its driver: the raw count, and the position derived from it."""

from robokin_ros.drives.drive import Drive

VELOCITY_METHODS = ("window", "edges")


class Encoder:
    """One encoder. Counts come from the angle itself, not a sum, so they cannot drift.

    Positions are those of the joint, or of the drive coordinate for an encoder on the motor.

    Attributes:
        drive: The drive, with this as its encoder.
        step: Motion per count [rad or m].
        sensed: The position last given to `sample`.
        true_count: The steps from zero to there.
        count: What the hardware shows: wrapped, and in Gray code if so configured.
        position: The driver's continuous value [rad or m].
        index: Whether an index pulse passed between the last two samples.
        homed: Whether the count is referenced to the joint's zero.
    """

    def __init__(self, drive: Drive, position: float) -> None:
        self.drive, self.step = drive, drive.step
        self.homed, self.index = not drive.needs_homing, False
        self._config, self._counts_per_turn = drive.encoder, drive.counts_per_turn
        self._lowest, highest = drive.encoder.count_range
        self._word_size = highest - self._lowest + 1
        self._seeking_index = False
        self.true_count = self._count_at_power_up = round(position / self.step)
        self.sample(position)

    def sample(self, position: float) -> None:
        """Read the encoder at a position [rad or m]."""
        config, count = self._config, round(position / self.step)
        if config.index:
            self.index = self._passes_index(self.true_count, count)
            self.homed = self.homed or (self.index and self._seeking_index)
        self.sensed, self.true_count = position, count
        if self.homed:
            word = count + config.zero_count
        else:
            word = count = count - self._count_at_power_up
        word = (word - self._lowest) % self._word_size + self._lowest
        self.count = word ^ (word >> 1) if config.gray else word
        self.position = count * self.step + 0.0  # Adding zero turns -0.0 into 0.0.

    def home(self) -> None:
        """Reference the count: at once, or at the next index pulse if the encoder has one."""
        self._seeking_index = True
        if not self._config.index or self.true_count % self._counts_per_turn == 0:
            self.homed = True

    def _passes_index(self, start: int, end: int) -> bool:
        """Return whether a move between two counts reaches a whole turn, not counting its start."""
        if end < start:
            start, end = -start, -end
        return end // self._counts_per_turn > start // self._counts_per_turn

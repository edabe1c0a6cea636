"""Delivers the ticks and the commands of the feed, in the order of their times.

On the wall clock a thread does so, because the executor spends more on waking for a timer or a
message than the drives spend on following it. That thread sleeps from tick to tick, and dates each
command by its arrival. So a command that waits for the next tick has lost no time.

A simulation's clock comes through the executor, which then delivers both.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rclpy.callback_groups import ReentrantCallbackGroup

from robokin_ros.drives.schedule import TickSchedule
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.encoder_emulator.cdr import JointStateReader
from robokin_ros.nodes.encoder_emulator.commands import CommandSubscription, as_command
from robokin_ros.nodes.encoder_emulator.feed import Feed

_MAX_SLEEP = 0.01  # [s]; at a low rate, commands are still taken this often.


class Ticker(ReentrantCallbackGroup):
    """Runs a feed. As a callback group, it hides from the executor what the thread does."""

    def __init__(self, node: RobotNode, feed: Feed, rate: float) -> None:
        super().__init__()
        self._node, self._feed, self._rate = node, feed, rate
        self._lock = threading.Lock()
        self._schedule = TickSchedule(rate, time.time())
        self._commands = CommandSubscription(node, self._on_command, self)
        self._reader = JointStateReader()
        node.create_timer(1 / rate, self._on_timer, callback_group=self)
        self._is_stopped = False
        self._thread = threading.Thread(target=self._run, daemon=True)

    @property
    def in_simulation(self) -> bool:
        """Whether the clock is simulated. It moves in steps, so missed ticks are not made up."""
        return bool(self._node.get_parameter("use_sim_time").value)

    def can_execute(self, entity: object) -> bool:
        """Return whether the executor is to wait for the timer and the commands."""
        return self.in_simulation

    @contextmanager
    def paused(self) -> Iterator[float]:
        """Yield the present time [s], while the feed is the caller's alone."""
        with self._lock:
            yield self._node.now() if self.in_simulation else self._catch_up()

    def skip_missed_ticks(self) -> None:
        """Leave out the ticks that have fallen due during this pause."""
        self._schedule = TickSchedule(self._rate, time.time())

    def match_publishers(self) -> None:
        """Let best-effort publishers of commands be heard too."""
        if self._commands.needs_best_effort():
            with self.paused():
                self._commands.change_to_best_effort()

    def start(self) -> None:
        """Start the thread."""
        self._thread.start()

    def stop(self) -> None:
        """End the thread. This must come before the node is destroyed."""
        self._is_stopped = True
        self._thread.join()

    def _on_command(self, message: bytes) -> None:
        with self.paused() as now:
            self._feed.attempt(self._command, now, message)

    def _on_timer(self) -> None:
        with self.paused() as now:
            self._feed.attempt(self._feed.tick, now)

    def _run(self) -> None:
        while not self._is_stopped:
            delay = _MAX_SLEEP
            with self._lock:
                if not self.in_simulation and self._feed.attempt(self._step):
                    delay = min(delay, self._schedule.time_left(time.time()))
            time.sleep(delay)

    def _step(self) -> None:
        schedule, now = self._schedule, self._deliver_commands()
        self._tick(schedule.overdue(now) if schedule.time_left(now) else schedule.due(now))

    def _catch_up(self) -> float:
        """Deliver the waiting commands and the missed ticks, and return the time [s]."""
        now = self._deliver_commands()
        self._tick(self._schedule.overdue(now))
        return now

    def _deliver_commands(self) -> float:
        """Deliver each waiting command after the ticks before it, and return the time [s]."""
        schedule, messages, now = self._schedule, self._commands.take(), time.time()
        for arrival, message in messages:
            arrival = min(max(arrival, schedule.latest), now)
            self._tick(schedule.overdue(arrival))
            self._feed.attempt(self._command, arrival, message)
        return now

    def _command(self, arrival: float, message: bytes) -> None:
        self._feed.command(arrival, as_command(*self._reader.read(message)))

    def _tick(self, times: list[float]) -> None:
        for instant in times:
            self._feed.attempt(self._feed.tick, instant)

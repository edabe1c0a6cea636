"""Timers for housekeeping, which must go on while a simulation's clock stands still."""

from collections.abc import Callable

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.timer import Timer

IDLE_PERIOD = 0.1  # [s] between the looks that a node takes while nobody needs it.


def wall_timer(node: Node, period: float, callback: Callable[[], None]) -> Timer:
    """Return a timer of this period [s] that ignores `use_sim_time`."""
    return node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def set_period(timer: Timer, period: float) -> None:
    """Give a timer another period [s], which starts now."""
    if (nanoseconds := int(period * 1e9)) != timer.timer_period_ns:
        timer.timer_period_ns = nanoseconds
        timer.reset()

"""Subscriptions that stay cheap however fast their topics are.

rclpy spends ten times longer on waking for a message than on reading it, so at 1 kHz each
listener would take a third of a core.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node, SubscriptionEventCallbacks  # Its own module moved after Humble.
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription
from rclpy.timer import Timer

from robokin_ros.nodes.common.timers import IDLE_PERIOD, set_period, wall_timer

_PERIOD = 0.01  # [s] between batches: the delay that batching may add.
_BATCH_THRESHOLD = 4  # Messages within one period, that is a rate above 300 Hz, start the batching.
_BATCH = 12  # Messages that are not urgent. No more should wait for a `poll`, or fill the queue.
_PASSES_INFO = hasattr(Subscription, "CallbackType")  # Humble's executor does not.

# Takes a message, and its number among those of its publisher where the middleware tells that.
Callback = Callable[[Any, int | None], object]


class PolledSubscription(ReentrantCallbackGroup):
    """Delivers messages only in `poll`. As a callback group, it hides them from the executor."""

    def __init__(
        self, node: Node, kind: type, topic: str, callback: Callback, qos: QoSProfile
    ) -> None:
        super().__init__()
        self._callback, self._depth = callback, qos.depth
        no_events = SubscriptionEventCallbacks(use_default_callbacks=False)  # They slow each wake.
        receive: Any = self._receive if _PASSES_INFO else lambda message: self._receive(message, {})
        self._subscription = node.create_subscription(
            kind, topic, receive, qos, callback_group=self, event_callbacks=no_events
        )

    @property
    def topic(self) -> str:
        """The full name of the topic."""
        return str(self._subscription.topic_name)

    def can_execute(self, entity: object) -> bool:
        """Return False, since the executor waits only on what can execute."""
        return False

    def poll(self) -> int:
        """Deliver the waiting messages, at most a queue's worth, and return how many."""
        subscription, count = self._subscription, 0
        take = partial(subscription.handle.take_message, subscription.msg_type, False)
        with subscription.handle:
            while count < self._depth and (taken := take()):
                PolledSubscription._receive(self, *taken)
                count += 1
        return count

    def _receive(self, message: Any, info: dict[str, Any]) -> None:
        self._callback(message, info.get("publication_sequence_number"))


class BatchingSubscription(PolledSubscription):
    """Delivers each message at once while they are few, and in batches while they are many.

    While they are not urgent it always takes batches, at longer intervals. Any thread may then
    `poll` for what has come since.
    """

    def __init__(
        self, node: Node, kind: type, topic: str, callback: Callback, qos: QoSProfile
    ) -> None:
        self._node, self._lock, self._is_urgent = node, threading.Lock(), True
        self._arrivals: deque[float] = deque(maxlen=_BATCH_THRESHOLD)
        self._batch_timer: Timer | None = None
        self._count = 0  # Of the messages since the last batch.
        super().__init__(node, kind, topic, callback, qos)

    def set_urgent(self, is_urgent: bool) -> None:
        """Say whether a message has to be delivered without delay."""
        self._is_urgent = is_urgent
        if not is_urgent:
            self._start_batches()

    def can_execute(self, entity: object) -> bool:
        """Return False while a timer takes the batches."""
        return self._batch_timer is None

    def poll(self) -> int:
        """Deliver the waiting messages, in order even if two threads ask."""
        with self._lock:
            count = super().poll()
            self._count += count
        return count

    def _receive(self, message: Any, info: dict[str, Any]) -> None:
        self._arrivals.append(now := time.monotonic())
        if len(self._arrivals) == _BATCH_THRESHOLD and now - self._arrivals[0] < _PERIOD:
            self._start_batches()
        super()._receive(message, info)

    def _start_batches(self) -> None:
        self._batch_timer = self._batch_timer or wall_timer(self._node, _PERIOD, self._take_batch)

    def _take_batch(self) -> None:
        self.poll()
        timer, count, self._count = self._batch_timer, self._count, 0
        assert timer
        period = timer.timer_period_ns * 1e-9
        if self._is_urgent and count * _PERIOD < (_BATCH_THRESHOLD - 1.5) * period:
            self._node.destroy_timer(timer)
            self._batch_timer = None
        elif self._is_urgent:
            set_period(timer, _PERIOD)
        else:
            set_period(timer, min(max(period * _BATCH / max(count, 1), _PERIOD), IDLE_PERIOD))

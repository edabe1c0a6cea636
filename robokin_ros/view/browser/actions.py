"""Carries what the user does in the page over to the one thread that owns the scene."""

from collections import deque
from collections.abc import Callable, Coroutine
from typing import Any


class Actions:
    """A queue that viser's thread fills and the scene's thread empties."""

    def __init__(self) -> None:
        self._waiting: deque[Callable[[], None]] = deque()

    def add(self, action: Callable[[], None]) -> None:
        """Queue an action, from any thread."""
        self._waiting.append(action)

    def on_input(self, action: Callable[[Any], None]) -> Callable[[Any], Coroutine]:
        """Return a viser callback that queues the action with the value that the user entered."""

        async def callback(event: Any) -> None:  # viser keeps coroutines in order.
            if event.client_id is not None:  # It also reports the values that we set.
                value = event.target.value
                self.add(lambda: action(value))

        return callback

    def run(self) -> None:
        """Do what is waiting."""
        while self._waiting:
            self._waiting.popleft()()

"""Running slow work beside the executor, and awaiting it from a callback."""

import concurrent.futures
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.task import Future

from robokin_ros.errors import NotReadyError
from robokin_ros.nodes.trajectory_server.runner import SHUTTING_DOWN


class ThreadPool:
    """A few threads. Their results are delivered on the executor's thread."""

    def __init__(self, node: Node, count: int) -> None:
        self._pool = concurrent.futures.ThreadPoolExecutor(count)
        self._pending: dict[concurrent.futures.Future[Any], Future] = {}
        self._finished = node.create_guard_condition(self._deliver)
        self._is_closed = False

    async def run(self, work: Callable[[], Any]) -> Any:
        """Return what the work returns, or raise what it raises."""
        if not self._is_closed:
            job, done = self._pool.submit(work), Future()
            self._pending[job] = done
            job.add_done_callback(self._wake)
            await done
        if self._is_closed:
            raise NotReadyError(SHUTTING_DOWN)
        return job.result()

    def close(self) -> None:
        """Give up all work, and release whoever awaits it."""
        self._is_closed = True
        self._pool.shutdown(wait=False, cancel_futures=True)
        self._deliver()

    def _wake(self, _: object) -> None:
        if not self._is_closed:
            self._finished.trigger()

    def _deliver(self) -> None:
        for job in [job for job in self._pending if job.done() or self._is_closed]:
            self._pending.pop(job).set_result(None)

"""The service `~/home`, which answers once the joints are homed and back."""

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_srvs.srv import Trigger

from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.timers import wall_timer
from robokin_ros.nodes.encoder_emulator.feed import Feed
from robokin_ros.nodes.encoder_emulator.ticker import Ticker

_CHECK_PERIOD = 0.02  # [s]


class HomeService:
    """Starts the creeps. Calls that come meanwhile share them, and get the same answer."""

    def __init__(self, node: RobotNode, feed: Feed, ticker: Ticker) -> None:
        self._node, self._feed, self._ticker = node, feed, ticker
        self._waiting: list[Future] = []
        group = ReentrantCallbackGroup()  # So that a call that waits holds up nothing else.
        node.create_service(Trigger, "~/home", self._on_request, callback_group=group)

    def abort(self, reason: str) -> None:
        """Fail the calls that wait."""
        self._answer([f"homing was cut short: {reason}"])

    async def _on_request(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        if not self._feed.emulator:
            response.message = self._node.refusal or "there is no robot yet"
            return response
        with self._ticker.paused() as now:
            await_reading = not self._ticker.in_simulation  # Whose clock may stand still.
            if not self._feed.attempt(self._feed.home, now, await_reading):
                response.message = "homing could not start; /diagnostics says why"
                return response
        outcome = Future()
        self._waiting.append(outcome)
        if len(self._waiting) == 1:
            self._timer = wall_timer(self._node, _CHECK_PERIOD, self._check)
        failures = await outcome
        response.success, response.message = not failures, "; ".join(failures) or "homed"
        return response

    def _check(self) -> None:
        with self._ticker.paused():
            if not (emulator := self._feed.emulator):
                self.abort(self._node.refusal)
            elif not self._feed.is_homing:
                self._answer(emulator.homing_failures)

    def _answer(self, failures: list[str]) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting:
            self._node.destroy_timer(self._timer)
        for outcome in waiting:
            outcome.set_result(failures)

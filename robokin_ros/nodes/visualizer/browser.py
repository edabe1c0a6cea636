"""The visualizer's browser view, and the topics that only its plots need."""

from collections.abc import Callable

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from sensor_msgs.msg import JointState

from robokin_ros.chain import Chain
from robokin_ros.msg import EncoderCounts
from robokin_ros.nodes.common.conversions import seconds
from robokin_ros.nodes.common.joint_state_cache import JointStateCache, usable
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.visualizer.jog_client import JogClient
from robokin_ros.nodes.visualizer.move_client import AsyncMoveClient
from robokin_ros.view.browser.page import Page
from robokin_ros.view.browser.server import Server
from robokin_ros.view.scene import Scene

# The depth holds the messages that arrive while a slow frame is drawn.
_QOS = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)


class BrowserView:
    """Serves a scene. While no page is open it draws nothing and listens to nothing.

    Args:
        node: The visualizer.
        host: The address to listen on.
        port: The port to listen on, if it is free.
        mover: What the Move and Stop buttons call.
        select: Called with the chain that the user asks for instead.
    """

    def __init__(
        self,
        node: RobotNode,
        host: str,
        port: int,
        mover: AsyncMoveClient,
        select: Callable[[Chain], None],
    ) -> None:
        self._node, self._mover, self._select = node, mover, select
        self._jog = JogClient(node)
        self._page: Page | None = None
        self._commands = JointStateCache(lambda _: None)  # The drives report a bad one.
        self._steps: dict[str, float] = {}
        self._subscriptions: list[Subscription] = []
        self._server = Server(host, port)
        if port and self._server.get_port() != port:
            node.report(
                "port",
                f"port {port} is in use, so the browser view takes {self._server.get_port()}; "
                "choose another with port:=",
            )
        print(f"Browser view: {self._server.address}", flush=True)

    @property
    def is_watched(self) -> bool:
        """Whether a page is open."""
        return bool(self._server.get_clients())

    def show(self, scene: Scene) -> None:
        """Replace the page's content."""
        self._page = Page(self._server, scene, self._mover, self._jog, self._select)

    def handle_input(self) -> None:
        """Apply what the user did since the last call."""
        if self._page:
            self._page.handle_input()

    def record(self, joint_states: JointState) -> None:
        """Add the node's latest readings to the plots."""
        if self._page and self._subscriptions:
            readings = self._node.joint_states.positions
            efforts = usable(joint_states.name, joint_states.effort)
            self._page.recording.add_reading(self._time_of(joint_states), readings, efforts)

    def redraw(self) -> None:
        """Bring the open pages up to date."""
        watched = self.is_watched
        self._listen(watched)
        if self._page and watched:
            self._page.redraw(self._steps)

    def close(self) -> None:
        """Close the port."""
        self._server.stop()

    def _listen(self, wanted: bool) -> None:
        node = self._node
        if wanted and not self._subscriptions:
            self._subscriptions = [
                node.create_subscription(JointState, "joint_commands", self._on_commands, _QOS),
                node.create_subscription(EncoderCounts, "encoders", self._on_counts, _QOS),
            ]
        while self._subscriptions and not wanted:
            node.destroy_subscription(self._subscriptions.pop())
            self._commands.positions = {}

    def _on_commands(self, message: JointState) -> None:
        self._commands.update(message)
        if self._page:
            self._page.recording.add_command(self._time_of(message), self._commands.positions)

    def _time_of(self, message: JointState) -> float:
        return seconds(message.header.stamp) or self._node.now()

    def _on_counts(self, message: EncoderCounts) -> None:
        self._steps = dict(zip(message.name, message.step, strict=False))

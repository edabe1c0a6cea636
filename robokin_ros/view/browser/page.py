"""The web page: one scene's canvas, gizmo, controls and plots."""

import math
import time
from collections.abc import Callable, Mapping
from functools import partial

import viser

from robokin_ros.chain import Chain
from robokin_ros.view.browser.actions import Actions
from robokin_ros.view.browser.canvas import Canvas
from robokin_ros.view.browser.controls import Controls, Mover
from robokin_ros.view.browser.encoder_plot import EncoderPlot
from robokin_ros.view.browser.gizmo import Gizmo
from robokin_ros.view.browser.jog_controls import JogControls, JogSender
from robokin_ros.view.browser.server import Server
from robokin_ros.view.framing import FIELD_OF_VIEW
from robokin_ros.view.scene import Scene

# Each check box and its layers.
_SWITCHES = {
    "Solutions": ("solutions",),
    "In collision": ("in_collision",),
    "Obstacles": ("obstacles",),
    "Beyond limits": ("beyond_limits",),
    "Workspace": ("workspace", "secondary_workspace"),
    "Path, trace": ("planned_path", "trace"),
    "Ellipsoid": ("ellipsoid",),
    "DH frames": ("dh_frames",),
}
_OFF_AT_FIRST = ("DH frames",)
_TASKS = ("position", "pointing", "pose")
_PLOT_PERIOD = 0.1  # [s]
_SAME_VIEW = 0.01  # [rad] A smaller change of the field of view is not worth a message.
# On a phone, viser lays its controls over the lower 60% of the canvas, which hides the robot.
_CANVAS_ABOVE_CONTROLS = """<style>@media (max-width: 36em) {
  body:has(.mantine-ScrollArea-content > div > [aria-hidden=false]) [data-dock-root] {
    height: 40% !important;
  }
}</style>"""


class Page:
    """Fills a server's page with a scene, replacing what was there.

    Args:
        server: Where to show it.
        scene: What to show.
        mover: What the Move and Stop buttons call.
        jog: What the jog buttons call.
        select: Called with the chain that the user asks for instead.
    """

    def __init__(
        self,
        server: Server,
        scene: Scene,
        mover: Mover,
        jog: JogSender,
        select: Callable[[Chain], None],
    ) -> None:
        self._server, self._scene, self._select = server, scene, select
        self._actions = Actions()
        self._plotted_at = 0.0
        gui, chain = server.gui, scene.chain
        self._reset()
        self._canvas = Canvas(server.scene)
        self._gizmo = Gizmo(server.scene, scene, self._actions)
        self._controls = Controls(gui, scene, mover, self._actions)
        gui.add_html(_CANVAS_ABOVE_CONTROLS)

        side = gui.add_panel()
        with side.add_tab("View"):
            self._add_chain_choice()
            with gui.add_folder("Show"):
                self._switches = {
                    label: gui.add_checkbox(label, label not in _OFF_AT_FIRST)
                    for label in _SWITCHES
                }
            with gui.add_folder("Encoders"):
                joints = chain.robot.tree.joints
                units = {name: joints[name].unit for name in chain.joint_names}
                self._plot = EncoderPlot(gui, units, self._actions)
        with side.add_tab("Jog"):
            self._jog = JogControls(gui, chain, jog)
        side.dock_left()
        side.set_width(310)
        self.recording = self._plot.recording

    def handle_input(self) -> None:
        """Apply what the user did since the last call."""
        self._actions.run()
        self._jog.send()

    def redraw(self, steps: Mapping[str, float]) -> None:
        """Bring the page up to date, given the encoders' steps [rad or m] by joint."""
        off = [_SWITCHES[label] for label, box in self._switches.items() if not box.value]
        layers = self._scene.layers()
        with self._server.atomic():
            self._canvas.draw(layers, hidden=sum(off, ()))
            self._gizmo.follow()
            self._controls.follow()
            self._jog.follow()
        if time.monotonic() - self._plotted_at > _PLOT_PERIOD:
            self._plotted_at = time.monotonic()
            self._plot.redraw(steps)
            for client in self._server.get_clients().values():
                _fit_width(client.camera)

    def _reset(self) -> None:
        server, framing = self._server, self._scene.framing
        server.gui.reset()
        server.scene.reset()
        server.gui.configure_theme(show_logo=False, show_share_button=False)
        server.gui.set_panel_label(self._scene.chain.robot.name)
        server.gui.main_panel.dock_right()
        # Plain lights: viser's own are slow without a graphics card.
        server.scene.configure_environment_map(None)
        server.scene.configure_default_lights(False, cast_shadow=False)
        server.scene.add_light_ambient("/ambient", intensity=0.6)
        above_camera = framing.eye - framing.centre + (0.0, 0.0, framing.distance / 2)
        server.scene.add_light_directional("/sun", intensity=2.3, position=tuple(above_camera))
        side = framing.cell * framing.cell_count
        server.scene.add_grid(
            "/floor",
            side,
            side,
            cell_size=framing.cell,
            cell_color=(232, 234, 238),
            section_size=side,
            section_color=(215, 218, 224),
            position=(0.0, 0.0, framing.floor),
        )
        camera = server.initial_camera
        camera.position, camera.look_at, camera.fov = framing.eye, framing.centre, FIELD_OF_VIEW
        camera.near, camera.far = framing.radius / 50, framing.radius * 500

    def _add_chain_choice(self) -> None:
        chain, gui = self._scene.chain, self._server.gui
        tree = chain.robot.tree
        tips = [chain.tip, *(link for link in tree.leaves(tree.root) if link != chain.base)]
        config = chain.robot.config
        named = [config.task, *(group.task for group in config.groups.values())]
        tasks = [chain.task, *(task for task in named if task), *_TASKS]
        for key, options in (("tip", tips), ("task", tasks)):
            choice = gui.add_dropdown(key.capitalize(), tuple(dict.fromkeys(options)))
            choice.on_update(self._actions.on_input(partial(self._choose, key)))

    def _choose(self, key: str, value: str) -> None:
        chain = self._scene.chain
        wanted = {"tip": chain.tip, "task": chain.task, key: value}
        self._select(chain.robot.chain(base=chain.base, tip=wanted["tip"], task=wanted["task"]))


def _fit_width(camera: viser.CameraHandle) -> None:
    """Widen the view where the panels leave a canvas that is taller than it is wide."""
    aspect = min(max(camera.image_width / max(camera.image_height, 1), 0.5), 1.0)
    wanted = 2 * math.atan(math.tan(FIELD_OF_VIEW / 2) / aspect)
    if abs(camera.fov - wanted) > _SAME_VIEW:
        camera.fov = wanted

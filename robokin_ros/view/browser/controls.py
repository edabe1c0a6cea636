"""The panel beside the scene: target, solutions, joint sliders and the Move button.

Names from a URDF go only into labels and options, which viser shows as plain text, or are escaped.
"""

import html
import math
from functools import partial
from typing import Protocol

import numpy as np
import viser

from robokin_ros.arrays import FloatArray
from robokin_ros.geometry.transforms import wrap
from robokin_ros.kinematics.tasks import ANGLES, POSITIONS
from robokin_ros.model.tree import finite_limits
from robokin_ros.trajectory.profiles import PROFILES
from robokin_ros.view.browser.actions import Actions
from robokin_ros.view.scene import Scene
from robokin_ros.view.target import Target

_NO_SOLUTION = "none"
_DECIMALS = 4


class Mover(Protocol):
    """Moves the arm, and reports the move's progress (0 to 1) and its outcome in words."""

    progress: float
    outcome: str

    def move(self, scene: Scene, profile: str = "", path: str = "", speed: float = 0.0) -> None:
        """Start a move to the scene's chosen solution."""

    def stop(self) -> None:
        """Cancel the move."""


class Controls:
    """Inputs that change the scene or start a move, and that follow the scene in turn."""

    def __init__(self, gui: viser.GuiApi, scene: Scene, mover: Mover, actions: Actions) -> None:
        self._gui, self._scene, self._mover = gui, scene, mover
        self._on = actions.on_input
        self._shown_target: Target | None = None
        self._shown_choice: tuple[object, int] | None = None
        self._dragged_slider: viser.GuiSliderHandle | None = None
        with gui.add_folder("Target"):
            self._add_target()
        with gui.add_folder("Motion"):
            self._add_motion()
        with gui.add_folder("Joints of the solution"):
            self._add_sliders()

    def follow(self) -> None:
        """Show the scene's target and solutions, and the state of the move."""
        scene = self._scene
        if scene.target is not self._shown_target:
            self._shown_target = scene.target
            for field, value in zip(self._coordinates, scene.target.coordinates, strict=True):
                field.value = round(float(value), _DECIMALS) + 0.0
        shown = self._shown_choice
        if shown is None or shown[0] is not scene.solutions or shown[1] != scene.chosen:
            self._shown_choice = (scene.solutions, scene.chosen)
            self._show_solutions()
        self._progress.value = round(100.0 * self._mover.progress)
        self._outcome.content = paragraph(self._mover.outcome)

    def _add_target(self) -> None:
        self._coordinates = []
        for label in self._scene.target.task.labels:
            unit = " [m]" if label in POSITIONS else " [rad]" if label in ANGLES else ""
            field = self._gui.add_number(label + unit, 0.0, step=10.0**-_DECIMALS)
            field.on_update(self._on(lambda _: self._on_typed_target()))
            self._coordinates.append(field)
        self._summary = self._gui.add_html("")
        back = self._gui.add_button("Back to the tip", color="gray")
        back.on_click(self._on(lambda _: self._scene.reset_target()))

    def _add_sliders(self) -> None:
        chain, gui = self._scene.chain, self._gui
        self._sliders = []
        limits = finite_limits(chain.robot.tree, chain.joint_names, chain.lower, chain.upper)
        for index, (name, lower, upper) in enumerate(zip(chain.joint_names, *limits, strict=True)):
            lower, upper = math.floor(1000 * lower) / 1000, math.ceil(1000 * upper) / 1000
            slider = gui.add_slider(name, lower, upper, 0.001, lower, marks=())
            slider.on_update(self._on(partial(self._on_slider, index)))
            self._sliders.append(slider)

    def _add_motion(self) -> None:
        gui = self._gui
        self._choice = gui.add_dropdown("Solution", (_NO_SOLUTION,))
        self._choice.on_update(self._on(self._choose))
        for_one_goal = tuple(name for name, each in PROFILES.items() if each.min_waypoints == 1)
        self._profile = gui.add_dropdown("Profile", for_one_goal, initial_value="quintic")
        self._path = gui.add_dropdown("Path", ("joint", "line", "free"))
        self._speed = gui.add_slider("Speed", 0.05, 1.0, 0.05, 0.4, hint="Fraction of the limits")
        self._move = gui.add_button("Move")
        self._move.on_click(self._on(lambda _: self._start_move()))
        gui.add_button("Stop", color="gray").on_click(self._on(lambda _: self._mover.stop()))
        self._progress = gui.add_progress_bar(0.0)
        self._outcome = gui.add_html("")

    def _show_solutions(self) -> None:
        scene = self._scene
        options = tuple(str(row + 1) for row in range(len(scene.solutions.within)))
        options = options or (_NO_SOLUTION,)
        if options != self._choice.options:
            self._choice.options = options
        self._choice.value = options[scene.chosen]
        self._summary.content = paragraph(scene.solutions.summary)
        self._move.disabled = self._choice.disabled = scene.goal is None
        for slider, value in zip(self._sliders, self._slider_values(), strict=True):
            inside = slider.min <= value <= slider.max  # A continuous joint may be turns away.
            if slider is not self._dragged_slider:  # It may have been dragged on since.
                slider.value = round(float(value if inside else wrap(value)), 3) + 0.0
        self._dragged_slider = None

    def _on_typed_target(self) -> None:
        scene = self._scene
        typed = [field.value for field in self._coordinates]
        # Fields that were left alone keep their full precision, which a short arm needs.
        pairs = zip(typed, scene.target.coordinates, strict=True)
        values = [exact if round(exact, _DECIMALS) == value else value for value, exact in pairs]
        scene.set_target(scene.target.with_coordinates(np.array(values)))
        self._shown_target = scene.target  # Rewriting the fields would disturb the typing.

    def _choose(self, option: str) -> None:
        if option != _NO_SOLUTION:
            self._scene.choose(int(option) - 1)

    def _on_slider(self, index: int, value: float) -> None:
        joints = self._slider_values().copy()
        joints[index] = value
        self._scene.set_solution(joints)
        self._dragged_slider = self._sliders[index]

    def _slider_values(self) -> FloatArray:
        """Return the chosen solution, or without one the arm's own configuration."""
        goal = self._scene.goal
        return self._scene.q if goal is None else goal

    def _start_move(self) -> None:
        self._mover.move(self._scene, self._profile.value, self._path.value, self._speed.value)


def paragraph(text: str) -> str:
    """Return plain text as a small HTML paragraph."""
    style = "margin: 0 0.75em 0.5em; font-size: 0.8em; min-height: 1.5em"
    return f'<p style="{style}">{html.escape(text)}</p>'

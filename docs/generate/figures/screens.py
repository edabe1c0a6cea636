"""The pictures of the viewers. They start the nodes, and operate the view as a user would."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager

from support.ros import Client, Stack

import numpy as np
from PIL import Image, ImageGrab

from docs.generate.figures.images import SHADED, UNSHRUNK, decoded, store, store_animation
from docs.generate.gallery import names
from support.browser import View, address_of, chromium
from support.installed import require_packages, require_programs
from support.processes import Process, wait_until

_PANELS = 640  # [pixels] beside the scene
_GRID = 170  # Its lines are no darker than this, of 255.
_FIELDS = ("x [m]", "y [m]", "z [m]", "roll [rad]", "pitch [rad]", "yaw [rad]")
_ELBOW_CAMERA = "0.7,-2.1,1.1", "0.15,0,0.42"
_CELL_CAMERA = "1.6,0.5,1.05", "0.25,0,0.36"
_LEFT, _RIGHT = (-0.25, -0.5, 0.25, 3.1416, 0, 0), (0.62, 0, 0.62, 0, 1.9, 0)
_UR5 = "package://ur_description/urdf/ur.urdf.xacro", "ur_type:=ur5", "name:=ur5"


@contextmanager
def _view(*words: str, size: tuple[int, int], camera: tuple = ()) -> Iterator[tuple[Stack, View]]:
    query = "initialCameraPosition={}&initialCameraLookAt={}".format(*camera) if camera else ""
    with (
        Stack(*words, view="true", port=0) as stack,
        chromium() as browser,
        View(browser, address_of(stack.process), _PANELS + size[0], size[1], query) as view,
    ):
        view.field("Workspace").click()  # Its near side would cross the arms.
        yield stack, view


def _scene(view: View) -> Image.Image:
    box = view.page.locator("canvas[data-engine]").bounding_box()
    inside = box | {"x": box["x"] + 10, "width": box["width"] - 20}  # The panels cast shadows.
    return decoded(view.page.screenshot(clip=inside))


def _round_the_robot(image: Image.Image) -> Image.Image:
    """Crop to 4:3 round all that is darker than the floor's grid."""
    rows, columns = np.nonzero(np.array(image.convert("RGB")).min(axis=2) < _GRID)
    x, y = (columns.min() + columns.max()) / 2, (rows.min() + rows.max()) / 2
    half = 0.56 * max(np.ptp(columns), np.ptp(rows) * 4 / 3)
    box = x - half, y - 0.75 * half, x + half, y + 0.75 * half
    return image.crop(np.clip(box, 0, 2 * image.size).tolist())


def gallery_views() -> None:
    """Show each built-in robot at home."""
    for name in names():
        with _view(name, size=(1200, 900)) as (stack, view):
            for layer in ("Solutions", "Beyond limits", "Ellipsoid"):
                view.field(layer).click()
            stack.spin(3)
            store(f"gallery/{name}", _round_the_robot(_scene(view)), (480, 360), SHADED)


def browser() -> None:
    """Show the whole page, after a move and with a new target."""
    with _view("elbow_6r", size=(260, 400), camera=_ELBOW_CAMERA) as (stack, view):
        view.type(dict(zip(_FIELDS, _LEFT, strict=True), Speed=0.1))
        view.press("Move")
        view.see("Arrived")
        view.type(dict(zip(_FIELDS, _RIGHT, strict=True)))
        # Drawing is slow without a graphics card, so the page gets its full size last.
        view.page.set_viewport_size({"width": 1400, "height": 820})
        stack.spin(10)
        store("browser", decoded(view.page.screenshot()), UNSHRUNK, SHADED)


def animation() -> None:
    """Show the solutions following a target, and then the arm moving to one."""
    with _view("elbow_6r", size=(620, 400), camera=("0.9,-2.3,1.25", "0.2,0,0.55")) as (
        stack,
        view,
    ):
        view.field("Ellipsoid").click()
        start = np.array([float(view.field(label).input_value()) for label in _FIELDS])
        end = np.array([-0.3, -0.55, 0.35, *start[3:]])
        stack.spin(2)
        frames = [(_scene(view), 600)]
        for step in np.linspace(0, 1, 25)[1:]:
            share = (1 - math.cos(math.pi * step)) / 2
            bulge = math.sin(math.pi * share) * np.array([0.2, -0.3, -0.3, 0, 0, 0])
            target = (start + share * (end - start) + bulge).round(3)
            view.type(dict(zip(_FIELDS[:3], target, strict=False)))
            stack.spin(0.7)
            frames.append((_scene(view), 100))
        view.type({"Speed": 0.05})
        view.press("Move")
        moving = []
        while not view.page.get_by_text("Arrived").count():
            moving.append(_scene(view))
        frames += [(image, 80) for image in moving[:: max(len(moving) // 20, 1)]]
        stack.spin(2)
        store_animation("animation", [*frames, (_scene(view), 1500)])


def _after_a_free_move(name: str, *words: str) -> None:
    with _view(*words, size=(800, 520), camera=_CELL_CAMERA) as (stack, view):
        view.field("Ellipsoid").click()
        move = "--joints", "beyond", "--path", "free", "--speed", "0.3"
        process = stack.run("-m", "robokin_ros", "move", *move, f"namespace:={stack.namespace}")
        assert process.wait() == 0, process.output
        view.press("Back to the tip")
        stack.spin(10)
        store(name, _scene(view), colours=SHADED)


def lab_arm() -> None:
    """Show the end of the second tutorial."""
    config = "config:=examples/lab_arm/cell.yaml"
    _after_a_free_move("lab_arm", "examples/lab_arm/arm.urdf.xacro", config)


def ur5() -> None:
    """Show the same with Universal Robots' description."""
    require_packages("ur_description")
    _after_a_free_move("ur5", *_UR5, "config:=examples/ur5_cell.yaml")


def rviz() -> None:
    """Show RViz as the launch file opens it."""
    require_packages("robokin_ros", "ros2launch", "rviz2", "ur_description")
    require_programs("Xvfb")
    screen = "Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x800x24"
    with Process(*screen) as server, Client() as client:
        display = ":" + wait_until(lambda: [x for x in server.output.split() if x.isdigit()])[0]
        words = f"robot:={_UR5[0]}", *_UR5[1:], f"namespace:={client.namespace}"
        launch = "ros2", "launch", "robokin_ros", "bringup.launch.py", *words
        client.processes.append(Process(*launch, env=os.environ | {"DISPLAY": display}))
        client.until(lambda: client.node.count_subscribers(f"{client.namespace}/markers"), "RViz")
        client.spin(30)
        store("rviz", ImageGrab.grab(xdisplay=display), UNSHRUNK, SHADED)

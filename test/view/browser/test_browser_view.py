"""The browser view of `robokin up`, operated in headless Chromium."""

import re
import socket

from support.ros import Stack

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from sensor_msgs.msg import JointState

pytest.importorskip("viser")
pytest.importorskip("playwright")

from playwright.sync_api import expect

import robokin_ros as rk
from robokin_ros.nodes.common.conversions import from_pose
from robokin_ros.view.framing import frame_robot
from support.arms import serial_urdf, tool, turn
from support.browser import CHROMIUM, View, address_of, chromium
from support.collisions import BEYOND, cell_config
from support.markers import MarkerView
from support.models import save

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium")

ARM = rk.load("planar_prr").chain()
TARGET = {"x [m]": 0.3, "y [m]": 0.7, "yaw [rad]": 1.0472}
SMALL = {"width": 1000, "height": 760}  # Quick to draw without a graphics card.


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def stack():
    with Stack("planar_prr", view="true", port=0) as stack:
        stack.readings = stack.listen(JointState, "joint_states")
        yield stack
        assert stack.process.stop() == 0
        assert "Traceback" not in stack.process.output


@pytest.fixture(scope="module")
def view(browser, stack):
    with View(browser, address_of(stack.process), **SMALL) as view:
        yield view
        assert view.errors == []


def arrive_at(stack, joints):
    stack.until(
        lambda: stack.readings and np.allclose(stack.readings[-1].position, joints, atol=2e-3)
    )


def shown_joints(view):
    return [float(view.field(name).input_value()) for name in ARM.joint_names]


def test_it_is_served_on_loopback_and_loads_nothing_from_elsewhere(stack, view):
    address = address_of(stack.process)
    assert address.startswith("http://127.0.0.1:")
    assert {url.startswith(address) for url in view.requests if url.startswith("http")} == {True}


def test_on_a_phone_the_controls_leave_the_scene_in_sight(browser, stack):
    with View(browser, address_of(stack.process), width=390, height=750) as phone:
        canvas, name = (
            phone.page.locator("canvas[data-engine]"),
            phone.page.get_by_text("planar_prr"),
        )
        expect(canvas).to_have_css("height", "300px")
        assert name.bounding_box()["y"] > 300
        name.click()  # That folds them away.
        expect(canvas).to_have_css("height", "750px")


def test_set_a_target_press_move_and_the_joints_arrive(stack, view):
    solutions = ARM.ik(list(TARGET.values()), seed=ARM.home).q
    view.type(TARGET)
    stack.until(lambda: np.allclose(shown_joints(view), solutions[0], atol=1e-3))
    view.see("2 solutions")
    view.choose("Solution", "2")
    view.choose("Profile", "cubic")
    stack.until(lambda: np.allclose(shown_joints(view), solutions[1], atol=1e-3))
    view.press("Move")
    view.see("Arrived")
    arrive_at(stack, solutions[1])

    view.choose("Joint", "joint2")
    view.see("Last motion [rad]")
    stack.until(lambda: abs(view.plot("Last motion")[2][-1] - solutions[1, 1]) < 1e-3)
    _, commanded, read = np.array(view.plot("Close-up"))
    assert_allclose(read, np.round(read), atol=1e-6)
    assert abs(commanded[-1] - read[-1]) <= 1


def test_a_joint_with_two_encoders_is_plotted_by_its_first_and_with_its_effort(browser, tmp_path):
    encoders = [{"mount": "joint", "tracks": 10}, {"mount": "motor"}]
    hardware = {"drives": {"joint1": {"encoder": encoders}}, "gravity": [-9.81, -1.0, -9.81]}
    robot = rk.load("planar_3r_y", config=hardware)
    (config := tmp_path / "two.yaml").write_text(robot.config.text)
    options = {"view": "true", "port": 0, "config": config, "motor_model": "rigid_body"}
    with (
        Stack("planar_3r_y", nodes="encoder_emulator,visualizer", **options) as stack,
        View(browser, address_of(stack.process), **SMALL) as view,
    ):
        view.see("Close-up [counts of 0.0061 rad]")
        view.see("Effort [N m]")
        weight = robot.chain().gravity(robot.home)[0]
        stack.until(lambda: view.plot("Effort")[1][-1] == pytest.approx(weight, abs=1e-3))
        assert abs(weight) > 0.1 and view.errors == []


def test_the_sliders_set_the_target_and_move_nothing_until_asked(stack, view):
    joints = [0.25, 0.4, -0.5]
    stack.until(lambda: stack.readings)
    before = stack.readings[-1].position
    view.type(dict(zip(ARM.joint_names, joints, strict=True)))
    expect(view.field("yaw [rad]")).to_have_value(f"{ARM.coordinates(joints)[2]:.4g}")
    stack.until_more(stack.readings, 20)
    assert_allclose(stack.readings[-1].position, before, atol=5e-3)
    view.press("Move")
    arrive_at(stack, joints)


def test_an_unreachable_target_gives_the_reason_and_no_move(view):
    view.type({"x [m]": 0, "y [m]": 5, "yaw [rad]": 0})
    view.see(ARM.ik([0, 5, 0]).message)
    expect(view.page.get_by_role("button", name="Move", exact=True)).to_be_disabled()


def hold(view, button):
    view.page.get_by_role("button", name=button, exact=True).hover()
    view.page.mouse.down()


def come_to_rest(stack):
    def has_rested():
        recent = [reading.position for reading in stack.readings[-50:]]
        return len(recent) == 50 and not np.ptp(recent, axis=0).any()

    stack.sync("encoder_emulator")  # The readings that are waiting may show an earlier pause.
    stack.readings.clear()
    stack.until(has_rested)
    return np.array(stack.readings[-1].position)


def test_a_held_button_jogs_until_it_is_let_go_or_the_page_is_gone(stack, view):
    view.page.get_by_text("Jog", exact=True).click()
    start = ARM.coordinates(come_to_rest(stack))
    hold(view, "Hold for −")
    stack.until(lambda: ARM.coordinates(stack.readings[-1].position)[0] < start[0] - 0.05)
    view.page.mouse.up()
    assert_allclose(ARM.coordinates(come_to_rest(stack))[1:], start[1:], atol=2e-3)

    view.choose("Jog the", "tip along z")
    hold(view, "Hold for +")
    view.see("has no coordinate in this direction")
    view.page.mouse.up()

    view.choose("Jog the", "joint3")  # It has no limit at which it could stop by itself.
    before = come_to_rest(stack)
    hold(view, "Hold for +")
    stack.until(lambda: stack.readings[-1].position[2] > before[2] + 0.1)
    view.page.goto("about:blank")
    come_to_rest(stack)
    view.page.mouse.up()
    view.load()


def test_stop_brakes_the_arm_short_of_the_target(browser, tmp_path):
    # The move would take over an hour, so it cannot end before a slow page delivers the click.
    joints = [turn(degrees=170), turn((0.4, 0, 0), degrees=170), tool((0.3, 0, 0))]
    urdf = tmp_path / "slow.urdf"
    urdf.write_text(serial_urdf(joints).replace('velocity="2"', 'velocity="0.001"'))
    with (
        Stack(urdf, "--task", "x y", view="true", port=0) as stack,
        View(browser, address_of(stack.process), **SMALL) as view,
    ):
        view.type({"j1": -1.5})
        expect(view.field("x [m]")).to_have_value(f"{0.4 + 0.3 * np.cos(1.5):.4f}")
        view.press("Move")
        view.see("Moving")
        view.press("Stop")
        view.see("Stopped")


def test_dragging_the_gizmo_moves_the_target_that_rviz_shows_too(stack, view):
    rviz = MarkerView(stack)
    centre = frame_robot(ARM.robot).centre
    rviz.drag([*centre[:2], 0.0])
    expect(view.field("x [m]")).to_have_value(f"{round(centre[0], 4):g}")
    view.drag(start=(60, 0), end=(120, 30))
    stack.until(lambda: from_pose(rviz.target().pose)[0, 3] > centre[0] + 0.05)
    assert_allclose(from_pose(rviz.target().pose)[1, 3], centre[1], atol=1e-6)


def test_another_task_gets_other_fields(view):
    view.choose("Task", "position")
    view.see("z [m]")
    expect(view.page.get_by_text("yaw [rad]")).to_have_count(0)


def test_names_stay_text_and_a_busy_port_is_reported(browser, tmp_path):
    name = "<img src=x onerror=document.title='run'>**b**"
    escaped = name.replace("<", "&lt;")
    joints = [turn(degrees=170), turn((0.4, 0, 0), degrees=(10, 20)), tool((0.3, 0, 0))]
    urdf = tmp_path / "arm.urdf"
    urdf.write_text(serial_urdf(joints, name=escaped).replace('"j1"', f'"{escaped}"'))
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with (
            Stack(urdf, "--task", "x y", view="true", port=port) as stack,
            View(browser, address_of(stack.process), **SMALL) as view,
        ):
            stack.process.wait_for(f"port {port} is in use")
            view.type({"x [m]": 0.3, "y [m]": 0.3})
            view.see(f"{name} would need")
            assert view.page.get_by_text(name, exact=True).count() >= 2  # Title and slider.
            assert view.page.locator("img[src=x]").count() == 0


def test_view_false_starts_no_viewer():
    with Stack("planar_2r", "view:=false") as stack:
        assert "Browser view" not in stack.process.output
        assert not any("visualizer" in line for line in stack.process.members().values())


def test_the_path_free_takes_the_arm_round_a_post(browser, tmp_path):
    pytest.importorskip("coal")
    config = save(tmp_path, "cell.yaml", yaml.safe_dump(cell_config()))
    with (
        Stack("elbow_6r", config=config, view="true", port=0) as stack,
        View(browser, address_of(stack.process), **SMALL) as view,
    ):
        stack.readings = stack.listen(JointState, "joint_states")
        view.see("Obstacles")
        view.type({"joint1": BEYOND[0]})
        expect(view.field("y [m]")).to_have_value(re.compile(r"^0\.657"))
        view.press("Move")
        view.see("hits post")
        view.choose("Path", "free")
        view.press("Move")
        arrive_at(stack, BEYOND)

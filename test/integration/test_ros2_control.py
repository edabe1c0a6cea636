"""`controller:=` against ros2_control's own joint_trajectory_controller, on mock hardware."""

import support.ros  # noqa: F401 (skips without ROS)

import numpy as np
import pytest
import yaml

pytest.importorskip(
    "controller_manager_msgs", reason="needs ros2_control from a ROS 2 installation"
)

from action_msgs.msg import GoalStatus
from ament_index_python import get_package_prefix
from control_msgs.msg import JointTrajectoryControllerState, SpeedScalingFactor
from controller_manager_msgs.srv import SwitchController
from numpy.testing import assert_allclose
from trajectory_msgs.msg import JointTrajectory

import robokin_ros as rk
from robokin_ros.msg import Status
from robokin_ros.nodes.common.conversions import seconds
from support.installed import require_packages
from support.moving import Bench, trajectory, waypoint
from support.processes import ROOT, Process

require_packages("controller_manager", "joint_trajectory_controller", "joint_state_broadcaster")

NAMES = ["j1", "j2", "j3"]
SAG = 0.025
INTERFACES = '<command_interface name="position"/><state_interface name="position"/>'
HARDWARE = f"""<ros2_control name="mock" type="system"><hardware>
<plugin>mock_components/GenericSystem</plugin>
<param name="position_state_following_offset">{-SAG}</param></hardware>
{"".join(f'<joint name="{name}">{INTERFACES}</joint>' for name in NAMES)}
</ros2_control></robot>"""
CONTROLLERS = {
    "arm_controller": "joint_trajectory_controller/JointTrajectoryController",
    "joint_state_broadcaster": "joint_state_broadcaster/JointStateBroadcaster",
}


class Cell(Bench):
    """Every joint reads below its command, so each start from a reading would show as a step."""

    def __init__(self, folder):
        urdf = (ROOT / "test/data/plain.urdf").read_text().replace("</robot>", HARDWARE)
        robot = rk.Robot.from_urdf(urdf)
        super().__init__(robot, emulated=False, default_timeout=True, controller="arm_controller")
        settings = {
            "controller_manager": {"update_rate": 100}
            | {name: {"type": kind} for name, kind in CONTROLLERS.items()},
            "arm_controller": {
                "joints": NAMES,
                "command_interfaces": ["position"],
                "state_interfaces": ["position"],
                "constraints": {"goal_time": 0.3},
            },
        }
        path = folder / "controllers.yaml"
        nodes = {f"/**/{name}": {"ros__parameters": each} for name, each in settings.items()}
        path.write_text(yaml.safe_dump(nodes))
        self._run("ros2_control_node", "--ros-args", "--params-file", path)
        spawner = self._run("spawner", *CONTROLLERS, "--ros-args")
        self.until(lambda: not spawner.running)
        assert spawner.wait() == 0, spawner.output
        self.states = self.listen(JointTrajectoryControllerState, "arm_controller/controller_state")
        self.wait_until_ready()
        self.until(lambda: self.states)

    def switch(self, **request):
        service = "controller_manager/switch_controller"
        assert self.call(SwitchController, service, strictness=2, **request).ok

    def references(self):
        """Return the stamps, positions and velocities that the controller has asked for."""
        self.until_more(self.states, 10)
        rows = [
            (seconds(each.header.stamp), each.reference.positions, each.reference.velocities)
            for each in self.states
        ]
        return tuple(map(np.array, zip(*rows, strict=True)))

    def assert_smooth(self):
        """Neither the positions nor the velocities step by anything like the sag, or a halt."""
        stamps, positions, velocities = self.references()
        gaps = np.diff(stamps)[:, None]
        travel = (velocities[1:] + velocities[:-1]) / 2 * gaps
        reach = self.robot.acceleration_limits * gaps
        jump = (np.abs(np.diff(positions, axis=0) - travel) - reach * gaps / 4).max(initial=0)
        print(f"largest jump of the reference: {jump:.2g} rad")
        assert jump < SAG / 5
        assert (np.abs(np.diff(velocities, axis=0)) < reach + 0.05).all()

    def _run(self, program, *arguments):
        path = f"{get_package_prefix('controller_manager')}/lib/controller_manager/{program}"
        self.processes.append(Process(path, *arguments, "-r", f"__ns:={self.namespace}"))
        return self.processes[-1]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Cell(tmp_path_factory.mktemp("ros2_control")) as cell:
        yield cell


@pytest.fixture
def cell(running):
    running.go_to([0, 0.5, 0])
    running.until_more(running.states, 10)
    running.states.clear()
    return running


def test_moves_of_one_joint_arrive_and_leave_the_sagging_others_alone(cell):
    for number in range(1, 9):
        status = cell.move(waypoint([0.05 * number]), tip="l1").status
        assert (status.code, "reads 0.025 rad off" in status.message) == (Status.OK, True)
    assert_allclose(cell.references()[1][:, 1:] - [0.5, 0], 0, atol=1e-9)
    cell.assert_smooth()


def test_preemption_is_smooth(cell):
    first = cell.under_way(waypoint([2, -1, 1]), duration=3.0, progress=0.3)
    assert cell.move(waypoint([0.5, 0, 0])).status.code == Status.OK
    assert cell.result(first).result.status.code == Status.PREEMPTED
    cell.assert_smooth()


def test_cancel_brakes_and_no_joint_creeps(cell):
    handle = cell.under_way(waypoint([2.5]), tip="l1", duration=4.0, progress=0.3)
    handle.cancel_goal_async()
    ended = cell.result(handle)
    assert (ended.status, ended.result.status.code) == (GoalStatus.STATUS_CANCELED, Status.CANCELED)
    _, positions, velocities = cell.references()
    assert 0 < positions[-1, 0] < 2.5 and not velocities[-1].any()
    assert_allclose(positions[:, 1:] - [0.5, 0], 0, atol=1e-9)
    cell.assert_smooth()


@pytest.mark.parametrize(("kind", "code"), [("trajectory", "PATH"), ("goal", "GOAL")])
def test_after_a_tolerance_abort_the_next_move_starts_from_the_controllers_hold(cell, kind, code):
    cell.set_parameters("arm_controller", **{f"constraints.j1.{kind}": 0.8 * SAG})
    status = cell.move(waypoint([2.5, 0.5, 0])).status
    cell.set_parameters("arm_controller", **{f"constraints.j1.{kind}": 0.0})
    assert (status.code, f"{code}_TOLERANCE_VIOLATED" in status.message) == (Status.FAILED, True)
    held = cell.references()[1][-1]
    cell.states.clear()
    assert_allclose(cell.move(waypoint([0, 0, 0])).trajectory.points[0].positions, held)
    cell.assert_smooth()


def test_a_controller_that_is_deactivated_ends_the_goal_which_does_not_resume(cell):
    handle = cell.under_way(waypoint([2.5, 0.5, 0]), duration=10.0, progress=0.1)
    cell.switch(deactivate_controllers=["arm_controller"])
    status = cell.result(handle).result.status
    assert (status.code, "deactivate" in status.message) == (Status.FAILED, True)
    status = cell.move(waypoint([0, 0, 0])).status
    assert (status.code, "Check that it is active" in status.message) == (Status.FAILED, True)

    cell.states.clear()
    cell.switch(activate_controllers=["arm_controller"])
    cell.until_more(cell.states, 50)
    assert not np.ptp(cell.references()[1], axis=0).any()
    assert cell.move(waypoint([0, 0, 0])).status.code == Status.OK
    cell.assert_smooth()


def test_a_speed_override_makes_the_move_take_longer_but_not_fail(cell):
    scaling = cell.publisher(SpeedScalingFactor, "arm_controller/speed_scaling_input", latched=True)
    for factor in (0.1, 1.0):
        scaling.publish(SpeedScalingFactor(factor=factor))
        cell.until(
            lambda factor=factor: (
                cell.states[-1:] and cell.states[-1].speed_scaling_factor == factor
            )
        )
        assert cell.move(waypoint([factor / 5, 0.5, 0]), duration=1.0).status.code == Status.OK


def test_another_node_that_uses_the_controller_ends_the_move_and_is_waited_for(cell):
    topic = cell.publisher(JointTrajectory, "arm_controller/joint_trajectory")
    cell.until(topic.get_subscription_count)
    handle = cell.under_way(waypoint([1, 0.5, 0]), duration=20.0, progress=0)
    topic.publish(trajectory(NAMES, (5, [0, -1, 1])))
    status = cell.result(handle).result.status
    assert (status.code, "another trajectory" in status.message) == (Status.NOT_READY, True)

    cell.go_to([0, 0, 0])
    topic.publish(trajectory(NAMES, (30, [0, 3, 0])))
    cell.until(lambda: cell.states[-1].reference.positions[1] > 0.02)
    status = cell.move(waypoint([0, 0, 0])).status
    assert (status.code, "another node is commanding j2" in status.message) == (
        Status.NOT_READY,
        True,
    )
    topic.publish(trajectory(NAMES, (0.5, [0, 0, 0])))
    cell.until(lambda: not any(cell.states[-1].reference.positions))

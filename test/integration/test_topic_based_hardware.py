"""ros2_control's topic-based hardware drives `encoder_emulator`, set up as the manual says."""

import re

from support.ros import Client

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from numpy.testing import assert_allclose
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from robokin_ros.action import Move
from robokin_ros.msg import Status
from robokin_ros.nodes.bringup import NodePlan
from robokin_ros.nodes.common.conversions import floats
from robokin_ros.standalone.supervisor import ros_arguments
from support.arms import arm_urdf
from support.efforts import loaded_arm, pinocchio_efforts
from support.installed import require_packages
from support.moving import waypoint
from support.processes import ROOT, Process

require_packages(
    "controller_manager",
    "forward_command_controller",
    "joint_state_broadcaster",
    "joint_state_topic_hardware_interface",
)
ament_index = pytest.importorskip("ament_index_python")
manager_services = pytest.importorskip("controller_manager_msgs.srv")

MANUAL = (ROOT / "docs/integration.md").read_text()
SYSTEM = re.search(r"<ros2_control .*</ros2_control>", MANUAL, re.DOTALL)[0]
REMAPPING = re.search(r"encoder_emulator --ros-args -r (\S+):=(\S+)", MANUAL).groups()

ARM = arm_urdf("plain").replace('"j3" type="revolute"', '"j3" type="continuous"')
POSITION, VELOCITY, BOTH = ["position"], ["velocity"], ["position", "velocity"]
TYPES = {
    "broadcaster": "joint_state_broadcaster/JointStateBroadcaster",
    "position": "forward_command_controller/ForwardCommandController",
    "velocity": "forward_command_controller/ForwardCommandController",
    "trajectory": "joint_trajectory_controller/JointTrajectoryController",
}
STEP = 2 * np.pi / 4096 / 100  # [rad] A count of the default drive.
STEADY = 30  # So many readings show that a joint has settled.


def system(**interfaces):
    """Return the manual's block for other joints, each with its list of command interfaces."""
    example = re.search(r"<joint .*</joint>", SYSTEM, re.DOTALL)[0]
    states = "".join(re.findall(r"<state_interface .*?>", example))
    joints = ""
    for name, kinds in interfaces.items():
        commands = "".join(f'<command_interface name="{kind}"/>' for kind in kinds)
        joints += f'<joint name="{name}">{commands}{states}</joint>'
    return SYSTEM.replace(example, joints).replace('"emulator"', f'"{"_".join(interfaces)}"')


def forward(**joints):
    """Return the settings of a forward controller for each interface, named after it."""
    return {name: {"joints": each, "interface_name": name} for name, each in joints.items()}


class Cell(Client):
    """The emulator under a controller manager. `controllers` holds their settings, by name."""

    def __init__(self, folder, urdf, systems, controllers, **parameters):
        super().__init__()
        self.commands = self.listen(JointState, "joint_commands")
        self.readings = self.listen(JointState, REMAPPING[1])
        self.states = self.listen(JointState, "joint_states")
        self.reports = self.listen(DiagnosticArray, "/diagnostics")
        self.describe(urdf.replace("</robot>", f"{systems}</robot>"))
        plan = NodePlan("encoder_emulator", parameters)
        arguments = ros_arguments(plan, self.namespace, [REMAPPING])
        self.run("-m", "robokin_ros.nodes", plan.name, *arguments)
        self.until(lambda: self.readings, "the emulator")

        kinds = {name: {"type": TYPES[name]} for name in ["broadcaster", *controllers]}
        settings = controllers | {"controller_manager": kinds}
        path = folder / "controllers.yaml"
        nodes = {f"/**/{name}": {"ros__parameters": each} for name, each in settings.items()}
        path.write_text(yaml.safe_dump(nodes))
        self.manager = self._run("ros2_control_node", "--ros-args", "--params-file", path)
        spawner = self._run("spawner", *kinds, "--ros-args")
        self.until(lambda: not (spawner.running and self.manager.running), "the controllers")
        assert self.manager.running, self.manager.output
        assert spawner.wait() == 0, spawner.output

    def command(self, interface, *values):
        """A forward controller listens at best effort, so publish until it is passed on."""
        topic = self.publisher(Float64MultiArray, f"{interface}/commands")
        self.commands.clear()

        def is_sent():
            topic.publish(Float64MultiArray(data=floats(values)))
            return any({*values} <= {*getattr(each, interface)} for each in self.commands)

        self.until(is_sent, f"the {interface} command")

    def deactivate(self, controller):
        kind, service = manager_services.SwitchController, "controller_manager/switch_controller"
        assert self.call(kind, service, deactivate_controllers=[controller], strictness=2).ok

    def read(self, field, *joints):
        """Return the latest rows of a field of the states, as the broadcaster publishes them."""
        rows = [
            [getattr(each, field)[each.name.index(joint)] for joint in joints]
            for each in self.states[-STEADY:]
        ]
        return np.array(rows).reshape(-1, len(joints))

    def until_steady(self, field, tolerance, **values):
        def is_steady():
            errors = self.read(field, *values) - list(values.values())
            return len(errors) == STEADY and (np.abs(errors) <= tolerance).all()

        self.states.clear()
        self.until(is_steady, lambda: f"the {field} {values}; last read: {self.states[-1:]}")

    def until_turned(self, joint, angle):
        self.until(lambda: (self.read("position", joint) > angle).any(), f"{joint} to turn")

    def complaints(self):
        """Return what the emulator has said on /diagnostics."""
        name = f"{self.namespace}/encoder_emulator"
        statuses = (status for report in self.reports for status in report.status)
        return "\n".join(status.message for status in statuses if status.name == name)

    def _run(self, program, *arguments):
        prefix = ament_index.get_package_prefix("controller_manager")
        path = f"{prefix}/lib/controller_manager/{program}"
        self.processes.append(Process(path, *arguments, "-r", f"__ns:={self.namespace}"))
        return self.processes[-1]


@pytest.mark.parametrize("motor_model", ["ideal", "dc_motor"])
def test_position_commands_come_back_as_counts(tmp_path, motor_model):
    joints = ["j3", "j1", "j2"]
    hardware = system(**dict.fromkeys(joints, POSITION))
    with Cell(tmp_path, ARM, hardware, forward(position=joints), motor_model=motor_model) as cell:
        cell.command("position", 0.3, -0.5, 0.7)
        cell.until_steady("position", STEP, j3=0.3, j1=-0.5, j2=0.7)
        counts = cell.read("position", *joints) / STEP
        assert_allclose(counts, counts.round(), rtol=0, atol=1e-6)


def test_velocity_commands_turn_a_continuous_joint_until_they_stop(tmp_path):
    with Cell(tmp_path, ARM, system(j3=VELOCITY), forward(velocity=["j3"])) as cell:
        cell.command("velocity", 1.5)
        assert not cell.commands[-1].position
        cell.until_steady("velocity", 0.05, j3=1.5)
        cell.until_turned("j3", 2 * np.pi)

        cell.manager.kill()
        cell.readings.clear()
        cell.until(
            lambda: (
                len(cell.readings) >= STEADY
                and not np.ptp([each.position for each in cell.readings[-STEADY:]], axis=0).any()
            ),
            "the joint to stop",
        )
        assert cell.readings[-1].position[2] > 2 * np.pi


@pytest.mark.parametrize(
    "hardware",
    [
        system(j1=BOTH, j2=BOTH, j3=BOTH),
        system(j1=POSITION, j2=POSITION) + system(j3=VELOCITY),
    ],
    ids=["both interfaces on every joint", "a system for each kind"],
)
def test_position_and_velocity_commands_are_followed_together(tmp_path, hardware):
    with Cell(tmp_path, ARM, hardware, forward(position=["j2", "j1"], velocity=["j3"])) as cell:
        cell.command("position", 0.7, -0.5)
        cell.command("velocity", 1.0)
        cell.until_steady("velocity", 0.05, j1=0, j2=0, j3=1.0)
        cell.until_steady("position", STEP, j1=-0.5, j2=0.7)
        cell.command("velocity", 0.0)
        cell.until_steady("velocity", 0, j3=0)


def test_one_system_with_one_kind_for_each_joint_is_ambiguous_and_gets_advice(tmp_path):
    hardware = system(j1=POSITION, j2=POSITION, j3=VELOCITY)
    with Cell(tmp_path, ARM, hardware, forward(position=["j2", "j1"], velocity=["j3"])) as cell:
        cell.command("position", 0.7, -0.5)
        cell.command("velocity", 1.0)
        sent = cell.commands[-1]
        assert (len(sent.name), list(sent.position), list(sent.velocity)) == (3, [-0.5, 0.7], [1])
        cell.until(lambda: "with NaN where a joint has none" in cell.complaints(), cell.complaints)
        cell.until_steady("position", 0, j1=0, j2=0, j3=0)


def test_the_hardware_sends_nan_at_first_and_then_repeats_its_last_commands(tmp_path):
    with Cell(tmp_path, ARM, system(j3=BOTH), forward(position=["j3"], velocity=["j3"])) as cell:
        cell.until(lambda: "position of j3 is nan" in cell.complaints(), cell.complaints)
        cell.until_steady("position", 0, j3=0)

        cell.command("velocity", 1.0)
        cell.deactivate("velocity")
        cell.until_steady("velocity", 0.05, j3=1.0)
        cell.until_turned("j3", cell.read("position", "j3").max() + 1)

        cell.command("position", 0.5)
        cell.deactivate("position")
        cell.until_steady("position", STEP, j3=0.5)
        sent = cell.commands[-1]
        assert (list(sent.position), list(sent.velocity)) == ([0.5], [1.0])


def test_a_move_through_the_trajectory_controller_ends_with_the_efforts_of_gravity(tmp_path):
    require_packages("joint_trajectory_controller")
    arm, goal = loaded_arm("ur5_inertial"), [0.3, -0.6, 0.5, -0.4, 0.2, 0.1]
    joints, config = list(arm.joint_names), arm.robot.config.text
    weight = pinocchio_efforts(arm, np.array([[goal], [[0] * 6], [[0] * 6]]))[0]
    hardware = system(**dict.fromkeys(joints, BOTH))
    # Copies, since a list that occurs twice is written as a YAML alias, which ROS refuses.
    interfaces = {"command_interfaces": [*BOTH], "state_interfaces": [*BOTH]}
    controllers = {"trajectory": {"joints": joints, **interfaces}}
    emulator = {"motor_model": "rigid_body", "config": config}
    with Cell(tmp_path, arm_urdf("ur5_inertial"), hardware, controllers, **emulator) as cell:
        cell.start(
            "trajectory_server", controller="trajectory", config=config, joint_states_timeout=60.0
        )

        def move(**fields):
            handle = cell.send_goal(Move, "move", waypoints=[waypoint(goal)], **fields)
            return cell.result(handle).result.status

        cell.until(lambda: move(plan_only=True).code == Status.OK, "the trajectory server")
        status = move(duration=2.0)
        assert status.code == Status.OK, status.message
        cell.until_steady("position", 2 * STEP, **dict(zip(joints, goal, strict=True)))
        cell.until_steady("effort", 0.01, **dict(zip(joints, weight, strict=True)))

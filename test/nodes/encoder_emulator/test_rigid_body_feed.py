"""`motor_model:=rigid_body` in the node, over real DDS, with Pinocchio as the reference."""

from support.ros import Client, Stack

import numpy as np
import pytest
from control_msgs.msg import JointTrajectoryControllerState
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from robokin_ros.action import Move
from robokin_ros.msg import Status, Waypoint
from robokin_ros.robot import load
from support.drives import bench
from support.feed import SimulatedFeed, stamp, start, start_simulated
from support.processes import ROOT

UR5 = ROOT / "test/data/ur5_inertial.urdf"
MASS, CENTRE = 3.0, [0.0, 0.02, 0.05]
CONFIG = {
    "home": {"shoulder_lift_joint": -1.0, "elbow_joint": 1.0},
    "payload": {"mass": MASS, "frame": "tool0", "xyz": CENTRE},
}


def pinocchio_efforts(positions, velocities, accelerations):
    pinocchio = pytest.importorskip("pinocchio")
    model = pinocchio.buildModelFromUrdf(str(UR5))
    tool = model.frames[model.getFrameId("tool0")]
    payload = pinocchio.Inertia(MASS, np.array(CENTRE), np.zeros((3, 3)))
    model.appendBodyToJoint(tool.parentJoint, payload, tool.placement)
    data, states = model.createData(), zip(positions, velocities, accelerations, strict=True)
    return np.array([pinocchio.rnea(model, data, *state).copy() for state in states])


def test_a_ur5_carries_a_payload_through_a_move_with_pinocchios_efforts(tmp_path):
    (config := tmp_path / "ur5.yaml").write_text(load(UR5, config=CONFIG).config.text)
    goal = [1.0, -1.8, 0.2, -0.8, 0.9, 0.5]
    options = {"config": config, "motor_model": "rigid_body", "use_sim_time": True}
    with Stack(UR5, nodes="trajectory_server,encoder_emulator", **options) as stack:
        feed, commands = SimulatedFeed(stack), stack.listen(JointState, "joint_commands")
        # The server publishes its state once it has both the clock and a reading.
        states = stack.listen(JointTrajectoryControllerState, "trajectory_server/controller_state")
        feed.power_up()
        while not states:
            feed.step(), stack.sync("trajectory_server")
        handle = stack.send_goal(Move, "move", waypoints=[Waypoint(joints=goal)], duration=1.5)
        ended = handle.get_result_async()
        while not (commands or ended.done()):
            feed.step(), stack.sync("trajectory_server")
        first = feed.time
        while not ended.done():
            feed.step()
            stack.until(lambda: ended.done() or stamp(commands[-1]) >= feed.time)
        assert ended.result().result.status.code == Status.OK
        feed.run(0.5)

    truth = [each for each in feed.truth if stamp(each) >= first]
    efforts = np.array([each.effort for each in feed.measured if stamp(each) >= first])
    q, qd = np.array([[each.position, each.velocity] for each in truth]).transpose(1, 0, 2)
    expected = pinocchio_efforts(q, qd, np.gradient(qd, feed.PERIOD, axis=0))
    # The commands are straight lines, so the effort ripples between the ticks that give qdd.
    inertial = np.abs(expected - pinocchio_efforts(q, 0 * qd, 0 * qd)).max(axis=0)
    assert (np.abs(efforts - expected).max(axis=0) < 0.05 * inertial).all()
    assert q[-1] == pytest.approx(goal, abs=1e-3)
    assert efforts[-1] == pytest.approx(expected[-1], abs=1e-3)


def test_a_weak_drive_sags_and_says_why():
    weak = {"drives": {"shoulder_lift_joint": {"motor": {"current_limit": 2.0}}}}
    with Client() as client:
        feed = start_simulated(client, load(UR5, config=CONFIG | weak), motor_model="rigid_body")
        feed.run(0.3)
        status = feed.until_reported("shoulder_lift_joint sags")
        assert status.level == DiagnosticStatus.WARN and "current limit of 2 A" in status.message
    assert feed.truth[-1].position[1] > -0.95 and feed.motors[-1].saturated[1]


def test_a_robot_without_inertias_is_refused_and_the_next_one_runs():
    with Client() as client:
        feed = start(client, load(ROOT / "test/data/plain.urdf"), motor_model="rigid_body")
        status = feed.until_reported("<inertial>")
        assert status.level == DiagnosticStatus.ERROR and "l1" in status.message
        answer = client.call(Trigger, "encoder_emulator/home")
        assert not answer.success and "<inertial>" in answer.message and not feed.measured
        client.describe(bench().urdf)
        assert len(feed.at(0)[0].effort) == 1

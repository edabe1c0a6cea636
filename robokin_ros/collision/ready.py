"""`ready` of a robot and of a chain: free of collisions, wherever those can be checked."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.collision.parts import has_collision_shapes
from robokin_ros.collision.scene import Scene
from robokin_ros.errors import RobokinError
from robokin_ros.kinematics.chain_builder import serial_chain
from robokin_ros.kinematics.joint_space import JointSpace
from robokin_ros.kinematics.ready import find_ready, well_inside
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.model.robot_model import RobotModel


def robot_ready(robot: RobotModel) -> FloatArray:
    """Return the pose called `ready`, or else home with each arm bent and nothing on a limit."""
    return np.array(list(_ready_values(robot, _scene_of(robot)).values()))


def chain_ready(arm: JointSpace) -> FloatArray:
    """Return the robot's `ready`, changed if it does not suit this chain."""
    robot, scene = arm.robot, _scene_of(arm.robot)
    values = _ready_values(robot, scene) | dict(arm.locked)
    if robot.config.poses.get("ready", {}).keys() & set(arm.joint_names):
        return np.clip([values[name] for name in arm.joint_names], arm.lower, arm.upper)
    return _free_ready(arm.kinematics, values, scene)


def _scene_of(robot: RobotModel) -> Scene | None:
    """Whatever asks for a check reports why it is impossible; `ready` does without."""
    with suppress(RobokinError):
        return Scene(robot) if has_collision_shapes(robot) else None
    return None


def _ready_values(robot: RobotModel, scene: Scene | None) -> dict[str, float]:
    given = robot.config.poses.get("ready", {})
    angular = [joint.is_revolute for joint in robot.tree.independent_joints]
    start = np.clip(robot.home, *well_inside(robot.lower, robot.upper, angular))
    values = dict(zip(robot.joint_names, start, strict=True)) | dict(given)
    for arm in robot.chain_choice.arms.values():
        base, tip, _ = robot.chain_choice.choose(arm)
        chain = serial_chain(robot.tree, base, tip, "pose", {}, {})
        if not given.keys() & set(chain.names):
            values |= zip(chain.names, _free_ready(chain, values, scene), strict=True)
    within = np.clip(list(values.values()), robot.lower, robot.upper)
    return dict(zip(values, within.tolist(), strict=True))


def _free_ready(chain: SerialChain, values: Mapping[str, float], scene: Scene | None) -> FloatArray:
    """Search from the values of all the robot's joints. Only a collision starts a second search."""

    def collides(rows: FloatArray) -> BoolArray:
        assert scene
        full = np.tile(np.array(list(values.values()), float), (len(rows), 1))
        full[:, [list(values).index(name) for name in chain.names]] = rows
        return scene.checker.collides(full)

    start = np.array([values[name] for name in chain.names], float)
    q = find_ready(chain, start)
    if scene and len(q) and collides(q[None])[0]:
        other = find_ready(chain, start, collides)
        return q if collides(other[None])[0] else other
    return q

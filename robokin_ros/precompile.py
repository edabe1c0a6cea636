"""`python -m robokin_ros.precompile` compiles every kernel, so that no first use has to wait.

A kernel serves all chains, so it is enough to put one chain of each method through its calls.
"""

import logging

import numpy as np

from robokin_ros.chain import Chain, warm_up
from robokin_ros.drives.emulator import Emulator
from robokin_ros.jit import COMPILED
from robokin_ros.kinematics.arm_plane import ArmPlane
from robokin_ros.kinematics.kernels.packed_chain import PLANE_RECORD
from robokin_ros.planning.warm_up import warm_up_collisions
from robokin_ros.robot import Robot
from robokin_ros.trajectory.generate import warm_up_planner

_JOINT = """<link name="link{n}">
  <inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1"/></inertial>
</link>
<joint name="joint{n}" type="continuous">
  <parent link="link{parent}"/><child link="link{n}"/>
  <origin xyz="{} {} {}" rpy="{} {} {}"/>
</joint>"""


def precompile() -> None:
    """Compile or load the kernels."""
    if not COMPILED:
        return
    from robokin_ros.analysis.workspace.lattice_ik import LatticeIK  # Nodes do without these.
    from robokin_ros.analysis.workspace.sampled_chain import SampledChain

    closed_form, general = _skew(3, "position"), _skew(6, "pose")
    warm_up_motions(closed_form.robot)
    stack, home = closed_form.kinematics.generic_configurations[:2], np.array(general.home)
    closed_form.ik_batch(closed_form.fk(stack))
    closed_form.kinematics.jacobian_rate(*stack)
    general.mass_matrix(home), general.forward_dynamics(home, home, home)
    for model in ("dc_motor", "rigid_body"):
        Emulator(general.robot, motor_model=model)
    warm_up_collisions(paths=True)
    LatticeIK(SampledChain(closed_form), cells_across=2)


def warm_up_motions(robot: Robot) -> None:
    """Compile or load what it takes to plan or jog any chain, but for collision checks."""
    if not COMPILED:
        return
    for chain in (_skew(3, "position"), _skew(6, "pose"), _skew(4, "position")):
        warm_up(chain)
    chain.gravity(np.array(chain.home))
    ArmPlane(np.zeros(1, PLANE_RECORD), np.zeros(2), np.zeros((2, 0))).angles(np.eye(4))
    warm_up_planner(robot)


def _skew(joints: int, task: str) -> Chain:
    """Return a chain of revolute joints with no special geometry."""
    origins = np.random.default_rng(0).uniform(-1, 1, (joints + 1, 6))
    parts = [_JOINT.format(*row, n=k + 1, parent=k) for k, row in enumerate(origins)]
    parts[-1] = parts[-1].replace("continuous", "fixed")
    urdf = f'<robot name="skew"><link name="link0"/>{"".join(parts)}</robot>'
    return Robot.from_urdf(urdf).chain(task=task)


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    logging.getLogger("robokin_ros.jit").setLevel(logging.INFO)
    precompile()

"""Small robots with one declared drive."""

from pathlib import Path

import numpy as np

from robokin_ros.robot import Robot

_ONE_JOINT = """<robot name="bench"><link name="stand"/>
<link name="arm"><inertial><origin xyz="0.5 0 0"/><mass value="2"/>
  <inertia ixx="0.01" iyy="0.1" izz="0.1" ixy="0" ixz="0" iyz="0"/></inertial></link>
<joint name="j" type="{kind}"><parent link="stand"/><child link="arm"/><axis xyz="0 0 1"/>
  <limit lower="-100" upper="100" effort="1" velocity="1"/></joint></robot>"""

# b = 2c + 0.1 and a = -b; each link is a point mass of 1 kg at the end of 1 m.
MIMICS = """<robot name="mimics"><link name="l0"/>{}
<joint name="c" type="continuous"><parent link="l0"/><child link="l1"/><axis xyz="0 0 1"/></joint>
<joint name="b" type="continuous"><parent link="l1"/><child link="l2"/><axis xyz="0 0 1"/>
  <origin xyz="1 0 0"/><mimic joint="c" multiplier="2" offset="0.1"/></joint>
<joint name="a" type="continuous"><parent link="l2"/><child link="l3"/><axis xyz="0 0 1"/>
  <origin xyz="1 0 0"/><mimic joint="b" multiplier="-1"/></joint></robot>""".format(
    "".join(
        f'<link name="l{i}"><inertial><origin xyz="1 0 0"/><mass value="1"/></inertial></link>'
        for i in (1, 2, 3)
    )
)


def bench(kind="revolute", home=0.0, **drive):
    """A robot whose one joint, `j`, carries 2 kg and 0.6 kg m², and has this drive."""
    config = {"home": {"j": home}, "drives": {"j": drive}}
    return Robot.from_urdf(_ONE_JOINT.format(kind=kind), config)


def move_to(emulator, time, position):
    """Command `j`, and return the tick of the same instant."""
    assert emulator.command(time, {"j": position}) == []
    return emulator.tick(time)


def read_at(emulator, time, position):
    """Command `j`, and return the one reading of the same instant."""
    (reading,) = move_to(emulator, time, position).readings
    return reading


def arm(name="plain.urdf", **config):
    """A robot of `test/data` with these entries as its config."""
    return Robot.from_urdf((Path(__file__).parents[1] / "data" / name).read_text("utf-8"), config)


def stream(emulator, times, positions=None, velocities=None):
    """Send the same command before each tick, and return the ticks."""
    ticks = []
    for time in times:
        assert emulator.command(time, positions or {}, velocities) == []
        ticks.append(emulator.tick(time))
    return ticks


def true_positions(ticks):
    """The (ticks, joints) true positions."""
    return np.array([tick.truth.positions for tick in ticks])

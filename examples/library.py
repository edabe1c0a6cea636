"""The same job without ROS: every IK solution, a reason where there is none, and a trajectory."""

from math import pi

import numpy as np

import robokin_ros as rk
from robokin_ros.trajectory import Waypoint, plan

np.set_printoptions(precision=4, suppress=True)
arm = rk.load("planar_prr", L=0.5).chain()

result = arm.ik([0.3, 0.7, pi / 3])
for joints in result.q:
    print(f"{joints} reaches {arm.coordinates(joints)}")

print("Farther out:", arm.ik([0.3, 1.7, pi / 3]).message)

motion = plan(arm, Waypoint(joints=result.q[0]), profile="quintic")
for time in np.linspace(0, motion.duration, 5):
    print(f"{time:.2f} s  {motion.sample(time).positions}")

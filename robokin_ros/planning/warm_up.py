"""Loads the kernels of collision checks and of free paths, which serve every robot."""

import numpy as np

from robokin_ros.collision.checker import Checker
from robokin_ros.collision.parts import Part
from robokin_ros.collision.solids import Solid
from robokin_ros.jit import COMPILED
from robokin_ros.kinematics.bodies import BODY_RECORD
from robokin_ros.planning.rrt_connect import grow, plant
from robokin_ros.planning.shortcut import shorten
from robokin_ros.planning.validity import Space


def warm_up_collisions(*, paths: bool) -> None:
    """Run them on one ball and no pairs, which needs no coal."""
    if not COMPILED:
        return
    ball, rows = Part("", "", Solid.primitive("sphere", (1.0,)), 0, np.eye(4)), np.zeros((4, 1))
    checker = Checker(np.zeros(1, BODY_RECORD), [ball], np.zeros((0, 2), np.int64), np.zeros(0))
    checker.collides(rows)
    if paths:
        line = np.zeros((1, 6))
        checker.first_contact(line[None])
        space = Space(checker.model, checker.workspace(1), np.zeros(0), np.ones(1), line)
        grow(space, plant(rows[0], rows, 1), rows, 1.0)
        shorten(space, rows, 2)

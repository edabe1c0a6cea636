"""The path `free`: a smooth curve through the corners of a polyline round the obstacles.

A spline through the corners swings wide of what they avoid. Where it still comes too near, it gets
one more point of the polyline: C. Richter, A. Bry and N. Roy, "Polynomial trajectory planning for
aggressive quadrotor flight in dense indoor environments", Robotics Research, Springer, 2016.
"""

from itertools import pairwise

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.scene import Scene
from robokin_ros.planning.search import PathSearch
from robokin_ros.trajectory.collisions import require_free
from robokin_ros.trajectory.joint_path import JointPath
from robokin_ros.trajectory.paths.joint import spline_through
from robokin_ros.trajectory.request import Request, require_solutions
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline

_MAX_POINTS = 64  # That are added. If those do not suffice, the arm stops at each corner.


def free_paths(request: Request, index: int, start: FloatArray) -> list[JointPath]:
    """Return the way from the (joints,) start to a waypoint; for a target, to any solution."""
    chain, scene = request.chain, request.scene
    assert scene
    require_free(scene, chain, start, index - 1)
    goals, others = request.states[POSITION, index][None], np.zeros((0, len(start)))
    if index in request.poses:
        found = chain.ik(request.poses[index], start, **request.ik_options)
        goals = require_solutions(index, found)
        others = _turned_the_other_way(request, start, goals)
    require_free(scene, chain, goals[0], index)
    search = PathSearch(scene, chain, request.time_limit)
    corners = search.find(start, goals, others)
    if len(corners) > 2 and (smooth := _smoothed(request, scene, corners, search.margins / 2)):
        return [JointPath(smooth.scaled_to(1.0))]
    lines = (np.array([ends]) for ends in pairwise(corners))
    return [JointPath(Spline.through(np.array([0.0, 1.0]), ends, degree=1)) for ends in lines]


def _turned_the_other_way(request: Request, start: FloatArray, goals: FloatArray) -> FloatArray:
    """Return the same postures with one joint a full turn away, where its limits allow that."""
    turns = 2 * np.pi * np.where(goals > start, -1, 1) * request.chain.kinematics.periodic
    rows = goals[:, None] + turns[:, None] * np.eye(len(start))
    is_within = ((request.limits.lower <= rows) & (rows <= request.limits.upper)).all(axis=2)
    return rows[is_within & (turns != 0)]


def _smoothed(
    request: Request, scene: Scene, points: FloatArray, margins: FloatArray
) -> Spline | None:
    chain = request.chain
    for _ in range(_MAX_POINTS):
        chords = np.linalg.norm(np.diff(points, axis=0) / chain.kinematics.joint_scale, axis=1)
        spline = spline_through(request, points, chords)
        contact = scene.first_contact(chain, spline.coefficients, margins)
        if contact is None:
            return spline
        edge = contact.segment
        points = np.insert(points, edge + 1, points[edge : edge + 2].mean(axis=0), axis=0)
    return None

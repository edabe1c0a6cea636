"""Refuses a motion that collides, and says where."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.collision.scene import Scene
from robokin_ros.errors import PlanningError
from robokin_ros.trajectory.splines.piecewise import POSITION
from robokin_ros.trajectory.trajectory import Trajectory
from robokin_ros.trajectory.waypoint import concerning, waypoint_name


def require_free(scene: Scene, chain: Chain, q: FloatArray, index: int) -> None:
    """Refuse the (joints,) values of a waypoint, from which no motion could be shown to be free."""
    if contact := scene.first_contact(chain, np.outer(q, np.eye(6)[0])[None]):
        pairs = scene.contacts(chain, q) or [contact.pair]
        with concerning(index):
            problem = f"{waypoint_name(index)} is in collision: {scene.describe(pairs)}"
            raise PlanningError(problem, "in_collision")


def require_free_way(scene: Scene, trajectory: Trajectory) -> None:
    """Refuse a trajectory that collides anywhere."""
    chain, spline = trajectory.chain, trajectory.spline
    contact = scene.first_contact(chain, spline.coefficients)
    if contact is None:
        return
    time = np.interp(contact.segment + contact.u, np.arange(len(spline.times)), spline.times)
    index = 1 + int(np.searchsorted(trajectory.waypoint_times[:-1], time))
    require_free(scene, chain, spline.state_at(0.0)[POSITION], 0)
    require_free(
        scene, chain, spline.state_at(trajectory.waypoint_times[index - 1])[POSITION], index
    )
    with concerning(index):
        raise PlanningError(
            f"towards {waypoint_name(index)}, {scene.describe([contact.pair])} at {time:.3g} s; "
            "the path 'free' looks for a way round",
            "in_collision",
        )


def collision_warning(scene: Scene | None, trajectory: Trajectory) -> str:
    """Say what a trajectory hits, where that does not forbid it; empty if nothing."""
    try:
        contact = scene and scene.first_contact(trajectory.chain, trajectory.spline.coefficients)
    except PlanningError as error:
        return str(error)
    return f"{scene.describe([contact.pair])} on the way" if scene and contact else ""

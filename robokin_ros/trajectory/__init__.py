"""Joint motions, lines and arcs that respect a chain's limits."""

from robokin_ros.errors import PlanningError
from robokin_ros.trajectory.axes import plain_axes
from robokin_ros.trajectory.generate import plan, plan_branches
from robokin_ros.trajectory.programs.planning import plan_program
from robokin_ros.trajectory.trajectory import Trajectory
from robokin_ros.trajectory.waypoint import Waypoint

__all__ = [
    "PlanningError",
    "Trajectory",
    "Waypoint",
    "plain_axes",
    "plan",
    "plan_branches",
    "plan_program",
]

"""From a request to its sections: a path for each segment, joined wherever there is a blend."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError, PlanningError
from robokin_ros.kinematics.kernels.tip_motion import tip_rates
from robokin_ros.trajectory.cartesian.segment import cartesian_paths
from robokin_ros.trajectory.joint_path import JointPath, Solver
from robokin_ros.trajectory.paths.blend import blend
from robokin_ros.trajectory.paths.free import free_paths
from robokin_ros.trajectory.paths.joint import joint_line
from robokin_ros.trajectory.request import Request, check_count
from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.splines.composition import part_of
from robokin_ros.trajectory.splines.piecewise import VELOCITY, Spline
from robokin_ros.trajectory.splines.sampling import subdivide
from robokin_ros.trajectory.timing.segment_durations import cumulative
from robokin_ros.trajectory.waypoint import concerning, waypoint_name

_SAMPLES = 32  # Of a path, at least, for its length.
_NEGLIGIBLE = 1e-3  # Of the joints' motion. A tip that moves less stays in place.
_NO_LENGTH = 1e-9  # A shorter path is IK's rounding, and has no direction to blend with.


@dataclass(frozen=True, eq=False)
class _Piece:
    """The path to a waypoint, or a part of it, with s running up to its length."""

    spline: Spline
    exact: Solver | None
    waypoint: int
    path: str

    @property
    def is_cartesian(self) -> bool:
        return self.path in ("line", "arc")


def sections_of(request: Request, start: FloatArray) -> list[Section]:
    """Return the paths from each stop to the next, from the (joints,) start on."""
    check_count(len(request.segments) - 1, "line")
    pieces = []
    for index in range(1, len(request.segments)):
        kind = request.segments[index].path
        find_paths = {"joint": joint_line, "free": free_paths}.get(kind, _cartesian)
        with concerning(index):
            paths = find_paths(request, index, start)
        for path in paths:
            spline = path.spline.scaled_to(_length(request.chain, path.spline))
            pieces.append(_Piece(spline, path.exact, index, kind))
        start = paths[-1].spline.end
    sections, first, blends = [], 0, []
    for last in range(len(pieces)):
        if corner := _blend_after(request, *pieces[last : last + 2]):
            blends.append(corner)
        else:
            sections.append(_joined(pieces[first : last + 1], blends))
            first, blends = last + 1, []
    return sections


def _cartesian(request: Request, index: int, start: FloatArray) -> list[JointPath]:
    """Return the paths of a line or an arc. An error names the waypoint, if there are several."""
    where = f"towards {waypoint_name(index)}, " if len(request.segments) > 2 else ""
    try:
        return cartesian_paths(request, index, start)
    except PlanningError as refusal:
        raise PlanningError(f"{where}{refusal}", refusal.status) from None
    except InputError as error:
        raise InputError(f"{waypoint_name(index)}: {error}") from None


def _length(chain: Chain, path: Spline) -> float:
    """Return the tip's greatest speed along a path; failing that, its angular one or a joint's."""
    kinematics = chain.kinematics
    states = path.sample(subdivide(path.times, _SAMPLES * np.diff(path.times)))
    twists = tip_rates(kinematics.packed, states)[0].reshape(-1, 2, 3)
    linear, angular = np.linalg.norm(twists, axis=2).max(axis=0)
    of_joints = np.abs(states[VELOCITY] / kinematics.joint_scale).max()
    if linear > _NEGLIGIBLE * of_joints * kinematics.size:
        return linear
    return angular if angular > _NEGLIGIBLE * of_joints else max(of_joints, _NO_LENGTH)


def _blend_after(request: Request, before: _Piece, after: _Piece | None = None) -> Spline | None:
    radius = request.segments[before.waypoint].blend
    if not (radius and after) or after.waypoint == before.waypoint:
        return None
    if min(before.spline.duration, after.spline.duration) <= _NO_LENGTH:
        return None
    paths, is_cartesian = (before.spline, after.spline), before.is_cartesian and after.is_cartesian
    return blend(request, paths, radius, is_cartesian)


def _joined(pieces: list[_Piece], blends: list[Spline]) -> Section:
    """Trim the pieces, and put the blends between them. Each half of a blend has its own goal."""
    parts: list[Spline] = []
    goals, halves, solvers, s = [], set(), {}, 0.0
    reaches = [0.0, *(each.duration / 2 for each in blends), 0.0]
    for k, piece in enumerate(pieces):
        length, first_part = piece.spline.duration, len(parts)
        start, end = reaches[k], length - reaches[k + 1]
        if k:
            parts.append(part_of(blends[k - 1], start, 2 * start))
        if end - start > _NO_LENGTH * length:
            if piece.exact:
                solvers[len(parts)] = partial(_solve, piece.exact, s, length)
            parts.append(part_of(piece.spline, start, end) if blends else piece.spline)
        if k < len(blends):
            halves |= {len(parts), len(parts) + 1}
            parts.append(part_of(blends[k], 0.0, reaches[k + 1]))
        goals += [piece.waypoint - 1] * (len(parts) - first_part)
        s += length
    breaks = cumulative(np.array([part.duration for part in parts]))
    path = Spline.concatenate(parts, breaks)
    path = Spline(path.times, path.coefficients, pieces[-1].spline.end)
    is_joint_line = not blends and pieces[0].path == "joint"
    return Section(path, breaks, np.array(goals), halves, solvers, is_joint_line)


def _solve(
    exact: Solver, start: float, length: float, s: FloatArray, seeds: FloatArray
) -> FloatArray:
    """Call the solver of a path that begins at some s of its section."""
    states = exact(((s - start) / length).clip(0, 1), seeds)
    return states / length ** np.arange(3.0)[:, None, None]

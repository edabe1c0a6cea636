"""From two links of a tree to the serial chain between them."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray, as_number
from robokin_ros.errors import InputError, ModelError
from robokin_ros.geometry.transforms import frame_along, invert, rigid
from robokin_ros.kinematics.arm_plane import ArmPlane
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.kinematics.tasks import NEARLY_PARALLEL, Task
from robokin_ros.model.tree import Joint, Mimic, Tree
from robokin_ros.wording import beyond_limit, shorten, unknown

Limits = Mapping[str, tuple[float, float]]

_ON_LIMIT = 1e-6  # [rad or m] Admits a limit that was printed with six decimals.
_PLANE = (
    "an arm that turns about the base's z axis, bends in one plane and at most rolls its tool "
    "about one of the tip's axes"
)


def serial_chain(
    tree: Tree,
    base: str,
    tip: str,
    task: str,
    locked: Mapping[str, float],
    limits: Limits,
    tool: FloatArray | None = None,
    weights: Mapping[str, float] | None = None,
) -> SerialChain:
    """Fold everything fixed between two links into frames whose z axes are the joint axes.

    Args:
        tree: The robot.
        base: Any link. The way to the tip may first lead up the tree.
        tip: Any link.
        task: A task's name, or its list of coordinates.
        locked: From `read_locks`. These joints become part of the fixed frames.
        limits: From `read_limits`.
        tool: A 4x4 pose in the tip's frame, at which the chain ends.
        weights: By joint; 1 for those left out.
    """
    frames, motions, path = [np.eye(4)], [], _path(tree, base, tip)
    for joint, direction in path:
        follows = joint.mimic or Mimic(joint.name)
        fixed = joint.transform(follows.offset + follows.multiplier * locked.get(follows.source, 0))
        frames[-1] = frames[-1] @ (fixed if direction > 0 else np.eye(4))
        if joint.is_movable and follows.multiplier and follows.source not in locked:
            along = rigid(frame_along(joint.axis * direction * np.sign(follows.multiplier)))
            frames[-1:] = frames[-1] @ along, along.T
            motions.append((joint, follows))
        frames[-1] = frames[-1] @ (np.eye(4) if direction > 0 else invert(fixed))
    if tool is not None:
        frames[-1] = frames[-1] @ tool

    # A joint takes its own place on the path, or else that of its first mimic.
    own = {joint.name for joint, _ in motions}
    placed = (f.source for joint, f in motions if not joint.mimic or f.source not in own)
    names = tuple(dict.fromkeys(placed))
    joints = [tree.joints[name] for name in names]
    ranges = np.array([limits.get(j.name, (j.lower, j.upper)) for j in joints]).reshape(-1, 2)
    weights = {name: weights[name] for name in names if weights and name in weights}
    on_path = [tree.joints[joint.source] for joint, _ in path if joint.source in locked]
    chain = SerialChain(
        names=names,
        angular=np.array([joint.is_revolute for joint in joints], bool),
        lower=ranges[:, 0].astype(float),
        upper=ranges[:, 1].astype(float),
        frames=np.array(frames),
        revolute=np.array([joint.is_revolute for joint, _ in motions], bool),
        source=np.array([names.index(follows.source) for _, follows in motions], np.int64),
        multiplier=np.array([abs(follows.multiplier) for _, follows in motions], float),
        task=Task.parse(task),
        weights=np.array([weights.get(name, 1.0) for name in names]) if weights else None,
        broken_lock=_broken_lock(on_path, locked, limits),
    )
    return _with_fitted_task(chain, [joint for joint, _ in motions])


def read_locks(tree: Tree, lock: Mapping[str, Any] | None) -> dict[str, float]:
    """Check the joints to hold and their values."""
    return {
        _movable(tree, name, "lock"): as_number(value, f"the locked value of {name}")
        for name, value in (lock or {}).items()
    }


def read_limits(tree: Tree, limits: Mapping[str, Any] | None) -> Limits:
    """Check limits that replace the model's. None stands for no limit."""
    checked = {}
    for name, given in (limits or {}).items():
        try:
            lower, upper = (None, None) if given is None else given
            lower = -np.inf if lower is None else float(lower)
            upper = np.inf if upper is None else float(upper)
        except (TypeError, ValueError, OverflowError):
            lower = upper = np.nan
        if isinstance(given, str) or not (lower <= upper and lower < np.inf and upper > -np.inf):
            raise InputError(
                f"the limits of {name} are {shorten(repr(given))}, "
                "but must be (lower, upper) with lower <= upper"
            )
        checked[_movable(tree, name, "limit")] = lower, upper
    return checked


def _movable(tree: Tree, name: str, verb: str) -> str:
    joint, valid = tree.joints.get(name), [joint.name for joint in tree.independent_joints]
    if joint and joint.mimic:
        raise InputError(f"{name} mimics {joint.mimic.source}; {verb} that joint instead")
    if name not in valid:
        raise InputError(f"cannot {verb} an {unknown('movable joint', name, valid)}")
    return name


def _path(tree: Tree, base: str, tip: str) -> list[tuple[Joint, int]]:
    """Return the joints on the way, with -1 for those crossed from child to parent."""
    path = tree.joints_between(base, tip)
    for joint, _ in path:
        if fault := joint.fault or tree.joints[joint.source].fault:
            raise ModelError(f"{fault} (the chain from {base} to {tip} passes through it)")
        if not joint.is_movable and joint.kind != "fixed":
            raise InputError(
                f"the {joint.kind} joint {joint.name} lies between {base} and {tip}, but a chain "
                "takes only revolute, continuous, prismatic and fixed joints; "
                f"choose a base and a tip on one side of it, such as the base {joint.child}"
            )
    return path


def _broken_lock(joints: list[Joint], locked: Mapping[str, float], limits: Limits) -> str:
    for joint in joints:
        value, (lower, upper) = (
            locked[joint.name],
            limits.get(joint.name, (joint.lower, joint.upper)),
        )
        if not lower - _ON_LIMIT <= value <= upper + _ON_LIMIT:
            return f"as it is locked, {beyond_limit(joint.name, value, joint.unit, (lower, upper))}"
    return ""


def _with_fitted_task(chain: SerialChain, joints: list[Joint]) -> SerialChain:
    """Say how the task's angles are read from the tip, or refuse a task that the chain lacks."""
    task = chain.task
    if task.angle_axis is None and task.orientation != "plane":
        return chain
    frames = np.array(list(accumulate(chain.frames, np.matmul)))
    tilted = None if task.angle_axis is None else _tilted_joint(chain, frames, joints)
    if task.angle_axis is not None and tilted is None:
        return chain.with_task(task)
    if task.suits_plane and (plane := ArmPlane.find(frames, chain.revolute, chain.drives)):
        return replace(chain, task=task.in_plane(plane))
    needs = [_PLANE] if task.suits_plane else []
    if task.angle_axis is not None:
        axis = "xyz"[task.angle_axis]
        needs.append(
            f"every revolute axis parallel to the base's {axis} axis, but that of {tilted} is not"
        )
    raise InputError(
        f"task {task.name!r} needs {', or else '.join(needs)}; use pose, pointing or position"
    )


def _tilted_joint(chain: SerialChain, frames: FloatArray, joints: list[Joint]) -> str | None:
    """Name a joint that turns the tip about another axis than the task's, unless mimics undo it."""
    across = [axis for axis in range(3) if axis != chain.task.angle_axis]
    tilts = np.linalg.norm(frames[:-1, across, 2], axis=1) * chain.revolute
    if tilts.max(initial=0) <= NEARLY_PARALLEL:
        return None
    if chain.has_mimics:
        rates = chain.jacobians(chain.generic_configurations)[:, 3:][:, across]
        if np.abs(rates).max() <= 2 * NEARLY_PARALLEL:
            return None
    return joints[int((tilts > NEARLY_PARALLEL).argmax())].name

"""Output that is about a chain: its JSON keys, display units, and warnings on joint limits."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.cli.output import print_note, printable
from robokin_ros.wording import list_names

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.ik.result import IKResult
    from robokin_ros.robot import Robot

_LIMIT_TOLERANCE = 1e-6  # [rad or m] Lets a solution printed to six decimals be pasted back.
_LIKELY_DEGREES = 10  # An angle of this many radians, over a turn and a half, is likely in degrees.


def print_outcome(result: "IKResult") -> None:
    """Print the status of an IK result, and its message."""
    prefix = f"{result.status}: "
    print(printable(prefix + result.message.removeprefix(prefix)))


def chain_keys(chain: "Chain") -> dict[str, Any]:
    """Return the JSON keys that say which chain an answer is about."""
    return {key: getattr(chain, key) for key in ("base", "tip", "task", "joint_names")}


def result_keys(chain: "Chain", result: "IKResult") -> dict[str, Any]:
    """Return the JSON keys of an IK result."""
    return {
        "status": result.status,
        "solutions": result.q,
        "singular": result.singular,
        "freedom": result.freedom,
        "within_limits": ~beyond_limits(chain, result.q).any(axis=1),
        "complete": result.complete,
        "message": result.message,
        "closest": result.closest,
        "distance": result.distance,
        "angle": result.angle,
        "method": chain.method.name,
        **chain_keys(chain),
    }


def beyond_limits(chain: "Chain", q: FloatArray) -> BoolArray:
    """Return which joint values, of shape (n,) or (k, n), lie outside their limits."""
    return (q < chain.lower - _LIMIT_TOLERANCE) | (q > chain.upper + _LIMIT_TOLERANCE)


def warn_of_limits(chain: "Chain", q: FloatArray) -> None:
    """Warn of (n,) joint values that are outside their limits, or look like degrees."""
    outside = beyond_limits(chain, q)
    like_degrees = chain.kinematics.angular & (np.abs(q) >= _LIKELY_DEGREES)
    for i in np.flatnonzero(outside | like_degrees):
        note = f"{chain.joint_names[i]} is {q[i]:g} {joint_units(chain)[i]}"
        if outside[i]:
            note += f", outside its limits [{chain.lower[i]:g}, {chain.upper[i]:g}]"
        print_note(note + (f"; for degrees write {q[i]:g}deg" if like_degrees[i] else ""))


def unused_ratios(robot: "Robot", joints: Sequence[str]) -> list[str]:
    """Return notes if a ratio or a coupling in these joints' <transmission> is not in use."""
    from robokin_ros.drives.declared import declared_couplings
    from robokin_ros.drives.drive import drive_of

    unused = [
        f"{name} ({ratio:g})"
        for name in joints
        if (ratio := robot.tree.joints[name].reduction)
        and not math.isclose(abs(ratio), abs(drive_of(robot, name).ratio), rel_tol=1e-6)
    ]
    parts = [f"ratio of {list_names(unused)}"] if unused else []
    uncoupled = set(joints).difference(*(each.joints for each in robot.config.couplings))
    pairs = (each["joints"] for each in declared_couplings(robot))
    parts += [f"coupling of {' and '.join(pair)}" for pair in pairs if uncoupled & set(pair)]
    remedy = "`robokin init` writes a config that takes it"
    return [f"the <transmission> {part} is not in use; {remedy}" for part in parts]


def joint_units(chain: "Chain", degrees: bool = False) -> list[str]:
    """Return the unit of each joint."""
    return [angle_unit(degrees) if angular else "m" for angular in chain.kinematics.angular]


def angle_unit(degrees: bool) -> str:
    """Return the unit in which angles are shown."""
    return "deg" if degrees else "rad"


def shown_joints(chain: "Chain", q: FloatArray, degrees: bool) -> FloatArray:
    """Return joint values, of shape (n,) or (k, n), in the units of `joint_units`."""
    return np.where(chain.kinematics.angular & degrees, np.degrees(q), q)


def shown_coordinates(chain: "Chain", q: FloatArray, degrees: bool) -> FloatArray:
    """Return the tip's task coordinates at joint values, with angles in `angle_unit`."""
    from robokin_ros.kinematics.tasks import ANGLES

    coordinates = chain.coordinates(q)
    is_angle = np.isin(chain.kinematics.task.labels, ANGLES)
    return np.where(is_angle & degrees, np.degrees(coordinates), coordinates)

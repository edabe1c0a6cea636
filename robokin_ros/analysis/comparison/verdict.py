"""Decides whether two chains are the same arm, and how their joint values and frames relate."""

import math
from dataclasses import dataclass

import numpy as np

from robokin_ros.analysis.comparison.axes import SAME_DIRECTION, Axes, across, solve
from robokin_ros.analysis.comparison.differences import describe_miss
from robokin_ros.analysis.comparison.matching import Match, best_turn, lay_onto
from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import rigid, wrap
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.wording import join_with_and

_MAX_AXES = 100  # The work grows with their cube.
_MIRROR = np.diag([1.0, 1.0, -1.0, 1.0])
_KINDS = ("prismatic", "revolute")


@dataclass(frozen=True, eq=False)
class Comparison:
    """How another chain relates to a chain.

    If they are the same arm, `chain.fk(q) @ tool` is `base @ other.fk(signs * q + offsets)`.
    If not, the arrays are None.

    Attributes:
        same: Whether the axes and the tool's point agree, but for rounding. Limits do not count.
        message: The verdict. A difference has the other chain's value first, in metres.
        signs: (n,) -1 for each joint that the other counts the other way, and else 1.
        offsets: (n,) the other's joint values [rad or m] where the chain's are zero.
        base: The 4x4 pose of the other's base in the chain's base.
        tool: The 4x4 rotation of the other's tool in the chain's tool.
        distance: The distance [m] that rounding leaves between the two.
        angle: The angle [rad] that it leaves.
    """

    same: bool
    message: str
    signs: FloatArray | None = None
    offsets: FloatArray | None = None
    base: FloatArray | None = None
    tool: FloatArray | None = None
    distance: float | None = None
    angle: float | None = None


def compare_chains(chain: Chain, other: Chain) -> Comparison:
    """Return whether two chains are the same arm, or else where they first differ.

    Where symmetry allows several relations, the one that changes least is returned.
    """
    serial, theirs = chain.kinematics, other.kinematics
    if (most := max(len(serial.revolute), len(theirs.revolute))) > _MAX_AXES:
        raise InputError(f"a chain has {most} axes, but only up to {_MAX_AXES} can be compared")
    if problem := _other_joints(serial, theirs):
        return Comparison(False, f"Not the same arm: {problem}.")
    reference, axes = Axes.of(chain), Axes.of(other)
    unlike = np.flatnonzero(serial.revolute != theirs.revolute)
    entries = int(unlike[0]) if len(unlike) else most + 1
    matches = lay_onto(reference, axes, entries)
    if not matches[0].fits:
        is_mirrored = not len(unlike) and lay_onto(reference, axes.moved(_MIRROR), entries)[0].fits
        verdict = "Not the same arm" + ", but its mirror image" * bool(is_mirrored)
        return Comparison(False, f"{verdict}: {describe_miss(reference, matches[0])}.")
    if len(unlike):
        own, wanted = (_KINDS[int(arm.revolute[entries])] for arm in (theirs, serial))
        return Comparison(False, f"Not the same arm: axis {entries + 1} is {own}, not {wanted}.")
    found = [relation for match in matches if (relation := _relation(serial, reference, match))]
    if not found:
        return Comparison(False, "Not the same arm: the axes agree, but are coupled differently.")
    return min(found, key=lambda relation: relation[0])[1]


def _other_joints(serial: SerialChain, other: SerialChain) -> str | None:
    """Compare the number of joints, and which axes each of them moves how far."""
    if len(other.names) != len(serial.names):
        count = len(other.names)
        return f"it has {count} joint{'s' * (count != 1)}, not {len(serial.names)}"
    if not np.array_equal(serial.source, other.source):
        own, wanted = (", ".join(map(str, arm.source + 1)) for arm in (other, serial))
        return f"its axes are moved by joints {own}, not {wanted}"
    for index, (own, wanted) in enumerate(zip(other.multiplier, serial.multiplier, strict=True)):
        if not math.isclose(own, wanted, rel_tol=SAME_DIRECTION / math.pi):
            return f"axis {index + 1} moves by {own:g} times its joint's value, not {wanted:g}"
    return None


def _relation(
    serial: SerialChain, reference: Axes, match: Match
) -> tuple[tuple[int, ...], Comparison] | None:
    """Return how much a match changes, and the match by joint; None if mimics cannot follow it."""
    base, values, tool = _settled(reference, match, move_base=not serial.has_mimics)
    signs = np.array(match.signs[:-1], dtype=float)
    first = [list(serial.source).index(joint) for joint in range(len(serial.names))]
    least = np.where(serial.revolute, SAME_DIRECTION, match.tolerance)
    values = np.where(abs(values) > least, values, 0.0)
    offsets = values[first] / serial.multiplier[first]
    miss = serial.drives @ offsets - values
    miss = np.where(serial.revolute, [wrap(angle) for angle in miss], miss)
    if (signs[first][serial.source] != signs).any() or (abs(miss) > least).any():
        return None
    signs = signs[first]
    is_moved = np.linalg.norm(base[:3, 3]) > match.tolerance
    base = base if _is_turned(base) or is_moved else np.eye(4)
    tool = tool if _is_turned(tool) else np.eye(4)
    changes = (
        _of_joints(signs < 0, "{} counted the other way"),
        _of_joints(offsets != 0, "another zero for {}"),
        "another base frame" * bool(_is_turned(base) or is_moved),
    )
    message = (
        f"The same arm, with {join_with_and([c for c in changes if c])}." if any(changes) else ""
    )
    count = int((signs < 0).sum() + (offsets != 0).sum())
    relation = signs, offsets, base, tool, match.distance, match.angle
    rank = (_is_turned(base), int(is_moved), count, _is_turned(tool), int((offsets != 0).sum()))
    return rank, Comparison(True, message or "The same arm.", *relation)


def _settled(
    reference: Axes, match: Match, *, move_base: bool
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Use what a match leaves free to keep the base and the tool, or else the joints' zeros.

    Returns:
        The 4x4 base, the (m,) values of the other arm's motions, and the 4x4 tool.
    """
    turns, axes = match.turns.copy(), match.axes
    shifts = _nearest_zero(match, slice(0, 3))
    if np.linalg.norm(shifts[:3]) > match.tolerance or _is_turned(match.base):
        shifts = _nearest_zero(match, slice(3, None))
    base = rigid(None, shifts[:3]) @ match.base
    if move_base and turns[:1].any():  # A turn of the base does what one of the first joint does.
        aside = across(base[:3, 3], reference.directions[0])
        if _is_turned(base) or np.linalg.norm(aside) > match.tolerance:
            base, turns[0] = reference.turn_about(0, match.signs[0] * turns[0]) @ base, 0.0
    tool = rigid(reference.tool.T @ axes.tool)
    if match.pivot is not None and axes.revolute[match.pivot]:  # The tool lies on the last axis.
        angle = best_turn(axes.directions[match.pivot], axes.tool.T, reference.tool.T)
        turned = rigid(reference.tool.T @ axes.turn_about(match.pivot, angle)[:3, :3] @ axes.tool)
        if not _is_turned(turned):
            turns[match.pivot], tool = wrap(angle), turned
    return base, turns + shifts[3:], tool


def _nearest_zero(match: Match, part: slice) -> FloatArray:
    step, _ = solve(match.freedom[part], -match.shifts[part])
    return match.shifts + match.freedom @ step


def _is_turned(transform: FloatArray) -> bool:
    return bool(np.abs(transform[:3, :3] - np.eye(3)).max() > SAME_DIRECTION)


def _of_joints(chosen: BoolArray, phrase: str) -> str:
    numbers = [str(index + 1) for index in np.flatnonzero(chosen)]
    return (
        phrase.format(f"joint{'s' * (len(numbers) > 1)} {join_with_and(numbers)}")
        if numbers
        else ""
    )

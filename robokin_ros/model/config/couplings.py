"""The config's `couplings`: drives that turn with several joints, as those of a differential do."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray, frozen
from robokin_ros.model.config import keys
from robokin_ros.model.config.drive_section import DriveSection
from robokin_ros.model.config.drives import DriveConfig
from robokin_ros.model.config.joint_limits import value_kind
from robokin_ros.model.tree import Joint, Tree
from robokin_ros.parsing.yaml_document import Section
from robokin_ros.wording import list_names, match_name, unknown

_MAX_ENTRY = 1e6  # Of a matrix and of its inverse. The large ratios belong to the transmissions.
_MAX_CONDITION = 1e3  # Beyond it, the rounding of a typed 0.333 may be all that parts two rows.


@dataclass(frozen=True, eq=False)
class Coupling:
    """Row i of the square `matrix`, times the `joints`, is what the drive of joint i turns."""

    joints: tuple[str, ...]
    matrix: FloatArray


def read_couplings(
    settings: Section, tree: Tree, drives: Mapping[str, DriveConfig]
) -> tuple[Coupling, ...]:
    """Read one coupling or a list of them. Their drives and encoders must determine the joints."""
    couplings: list[Coupling] = []
    for entry in DriveSection(settings, "").listed("couplings") if "couplings" in settings else []:
        entry.allow(keys.COUPLING)
        joints = _read_joints(entry, tree, {name for each in couplings for name in each.joints})
        coupling = Coupling(tuple(joint.name for joint in joints), _read_matrix(entry, joints))
        _check_mounts(entry, coupling, drives)
        couplings.append(coupling)
    return tuple(couplings)


def is_invertible(matrix: FloatArray) -> bool:
    """Return whether a square matrix is far enough from singular to be a coupling's.

    The measure is the spectral radius of |A⁻¹| |A|, which does not depend on the units of the rows
    and columns: F. L. Bauer, "Optimally scaled matrices", Numerische Mathematik, 1963.
    """
    try:
        sizes, inverse_sizes = np.abs(matrix), np.abs(np.linalg.inv(matrix))
    except np.linalg.LinAlgError:
        return False
    if not (sizes.max() <= _MAX_ENTRY and inverse_sizes.max() <= _MAX_ENTRY):
        return False
    return bool(np.abs(np.linalg.eigvals(inverse_sizes @ sizes)).max() <= _MAX_CONDITION)


def _read_joints(entry: DriveSection, tree: Tree, taken: set[str]) -> list[Joint]:
    given = entry.entries.get("joints")
    if not isinstance(given, list | tuple) or not given:
        entry.refuse("joints", "a list of joint names")
    joints: list[Joint] = []
    for word in given:
        joint = tree.joints.get(match_name(str(word), tree.joints) or "")
        if joint is None:
            problem = unknown("joint", word, (each.name for each in tree.independent_joints))
        elif joint.mimic:
            problem = f"{joint.name} has no drive, since it mimics {joint.mimic.source}"
        elif not joint.is_movable:
            problem = f"{joint.name} has no drive, since it is {joint.kind}"
        elif joint in joints:
            problem = f"{joint.name} is named twice"
        elif joint.name in taken:
            problem = f"{joint.name} is in an earlier coupling; join the two into one matrix"
        else:
            joints.append(joint)
            continue
        entry.entries.refuse("joints", f"{entry.name('joints')}: {problem}")
    return joints


def _read_matrix(entry: DriveSection, joints: list[Joint]) -> FloatArray:
    """Return the matrix, whose entry (i, j) is in the unit of joint i over that of joint j."""
    name, size = entry.name("matrix"), len(joints)
    rows = entry.entries.get("matrix")
    if not isinstance(rows, list | tuple | np.ndarray) or len(rows) != size:
        entry.refuse("matrix", f"a list of {size} rows, one for each joint")
    matrix = np.empty((size, size))
    for i, row in enumerate(rows):
        items = entry.entries.items_of("matrix", f"{name}[{i}]", size, row)
        for j, joint in enumerate(joints):
            kind = value_kind(joints[i]) / value_kind(joint)
            matrix[i, j] = items.number(str(j), f"{name}[{i}][{j}]", kind)
    if np.abs(matrix).max() > _MAX_ENTRY:
        entry.refuse("matrix", f"within ±{_MAX_ENTRY:g}")
    if not is_invertible(matrix):
        entry.entries.refuse(
            "matrix",
            f"{name} is singular, or nearly so: {list_names([j.name for j in joints])} could move "
            "while their motors stand still. No row may be zero or a combination of the others",
        )
    return frozen(matrix)


def _check_mounts(
    entry: DriveSection, coupling: Coupling, drives: Mapping[str, DriveConfig]
) -> None:
    """Refuse a mix of encoders on motors and on joints that leaves some motion unseen."""
    mounts = {name: drives.get(name, DriveConfig()).encoder.mount for name in coupling.joints}
    on_motor = [[mount == "motor"] for mount in mounts.values()]
    if not is_invertible(np.where(on_motor, coupling.matrix, np.eye(len(mounts)))):
        found = list_names([f"{name} on its {mount}" for name, mount in mounts.items()])
        entry.entries.refuse(
            "matrix",
            f"{entry.name('matrix')}: the joints cannot be recovered from their encoders "
            f"({found}); give them all the same mount",
        )

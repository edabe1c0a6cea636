"""The one array that describes a chain to a kernel.

Every array argument adds to the cost of a call, so geometry, limits and task share an array of
records. `SerialChain.packed` fills it. A chain of m motions and n joints has m + 1 records, and
m = n unless it has mimic joints. In a kernel, `chain[i]["lower"]` reads a field.
"""

import numpy as np

# What a task fixes of the orientation. A single angle has the number of its base axis.
ROLL, PITCH, YAW, NO_ORIENTATION, POINTING, FULL_ORIENTATION, IN_PLANE = range(7)
NEARLY_PARALLEL = 5e-3  # [rad] Admits a file that writes π as 3.14.

# The plane in which an arm bends, for IN_PLANE.
PLANE_FIELDS: list[tuple] = [
    ("approach", float, (4, 4)),  # In the tip's frame: x is the approach axis, on the roll axis.
    ("centre", float, (2,)),  # Where the vertical axis is.
    ("offset", float),  # [m] How far to its left the plane passes.
    ("misalignment", float),  # [rad] How far rounding may tilt the approach axis out of the plane.
]
PLANE_RECORD = np.dtype(PLANE_FIELDS, align=True)

CHAIN_RECORD = np.dtype(
    [
        ("frame", float, (4, 4)),  # The fixed transform before motion i; in record m, to the tip.
        # Motion i, for i < m. Its value is `multiplier * q[source]`.
        ("is_revolute", bool),
        ("source", np.int64),
        ("multiplier", float),
        # Joint i, for i < n.
        ("lower", float),
        ("upper", float),
        ("is_periodic", bool),
        ("unit", float),  # 1 for an angle, and `size` for a length.
        ("weight", float),  # Of its squared distance from a seed.
        # The whole chain. These are the same in every record.
        ("joint_count", np.int64),
        ("size", float),  # [m]
        ("task_rows", float, (6,)),  # 1 for each of vx vy vz wx wy wz that the task fixes, else 0.
        ("orientation", np.int64),
        ("tip_axis", np.int64),  # The axis of the tip that points, or gives a single angle.
        *PLANE_FIELDS,
    ],
    align=True,
)

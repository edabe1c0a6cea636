"""Limits on the size of input, which bound the time and memory that one request can take.

All are far above real use. docs/limits.md lists them for users.
"""

MAX_FAMILY_SAMPLES = 100_000  # of each self-motion manifold, in `ik_family`
MAX_FILE_BYTES = 16 * 2**20  # any file read, and the URDF that a xacro file expands to
MAX_TABLE_BYTES = 2**20  # a config, a DH table or a program
MAX_YAML_VALUES = 100_000  # counted with aliases expanded
MAX_XML_ELEMENTS = 200_000
MAX_NESTING = 64  # of XML elements, YAML collections and brackets in a number
MAX_JOINTS = 2_000  # in one robot, fixed joints included
MAX_GROUPS = 200  # in an SRDF
MAX_EXPRESSION_LENGTH = 400  # characters of one number such as "pi/2 + 0.1"
MAX_MODEL_VALUE = 1e9  # magnitude of a length, an angle or a mimic factor in a model
MAX_JOINT_STATE = 1e6  # magnitude of a value on joint_states, which must be able to seed IK
MAX_XACRO_SECONDS = 10  # of CPU time
MAX_XACRO_MEMORY_BYTES = 2**30
MAX_FAULT_SIZE = 1e3  # [rad or m] noise or offset of an emulated encoder
MAX_FAULT_LATENCY = 10.0  # [s] by which emulated readings are delayed
MAX_WAYPOINTS = 100_000  # in one plan, and points in one JointTrajectory received
MAX_LINE_WAYPOINTS = 10_000  # lower, since each Cartesian segment is solved by IK
MAX_ARC_TURNS = 100  # of one circle or helix
MAX_SEGMENTS = 10_000  # in one program
MAX_DURATION = 86_400.0  # [s] of one motion
MAX_TRAJECTORY_SAMPLES = 500_000  # that `robokin plan` prints or `move` returns
RATE_RANGE = (0.1, 10_000.0)  # [Hz] of the joint commands and the encoder readings
MAX_TF_FRAMES = 10_000  # that a node keeps; the least recently updated moving one is dropped
MAX_TF_HISTORY = 10.0  # [s] for which each frame's transforms are kept, as in tf2
MAX_MESH_BYTES = 128 * 2**20  # one mesh file; the browser view draws a skeleton for a larger one
MAX_MESH_TRIANGLES = 500_000  # of one mesh that collides, and of all obstacles together
MAX_OBSTACLES = 1_000  # in one scene, attached shapes included
MAX_OBSTACLE_VALUE = 1e4  # [m] of an obstacle's size and position, so that rounding stays small
MAX_COLLISION_PAIRS = 1_000_000  # of shapes, in one scene
MAX_COLLISION_STEPS = 10_000_000  # configurations that are examined to check one motion
MAX_SEARCH_SECONDS = 3_600.0  # of the time limit for one free path
MAX_WORKSPACE_JOINTS = 50  # of a chain whose workspace is measured
MAX_DERIVATION_ROWS = 24  # of a DH table that is derived symbolically
MAX_DERIVATION_SECONDS = 10  # of CPU time, for each part of a derivation
MAX_SYMBOLIC_DIMENSIONS = 16  # xacro arguments that are kept as symbols
MAX_FORMULA_SIZE = 20_000  # symbols and operations in one matrix or determinant

"""Sizes past which input is refused at once. All are far above real use."""

MAX_FAMILY_SAMPLES = 100_000
MAX_FILE_BYTES = 16 * 2**20  # any file read, and the URDF that a xacro file expands to
MAX_TABLE_BYTES = 2**20  # a config or a DH table
MAX_YAML_VALUES = 100_000  # counted with aliases expanded
MAX_XML_ELEMENTS = 200_000
MAX_NESTING = 64  # of XML elements, YAML collections and brackets in a number
MAX_JOINTS = 2_000  # in one robot, fixed joints included
MAX_EXPRESSION_LENGTH = 400  # characters of one number such as "pi/2 + 0.1"
MAX_MODEL_VALUE = 1e9  # magnitude of a length, an angle or a mimic factor in a model
MAX_XACRO_SECONDS = 10  # of processor time
MAX_XACRO_MEMORY_BYTES = 2**30

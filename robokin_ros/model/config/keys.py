"""The keys that a config may have, each with its meaning.

The readers accept exactly these, and the manual's reference is made from them.
"""

CHAIN = {
    "base": "The link from which poses are seen. Default: the root.",
    "tip": "The link or frame whose pose is meant. Default: the end of the arm.",
    "task": "The coordinates of the tip that matter, such as `x y yaw`. Default: `pose`.",
}
PER_JOINT = {
    "home": "The value at which the joint starts. Default: the allowed value nearest 0.",
    "position_limits": "`[lower, upper]`, where `null` is no limit. Default: the URDF's.",
    "velocity_limits": "The greatest speed. Default: the URDF's.",
    "acceleration_limits": "The greatest acceleration. Default: the URDF's `acceleration`, or "
    "else 5 rad/s² or 2 m/s².",
    "jerk_limits": "The greatest jerk, which only the profile `jerk_limited` keeps. Default: the "
    "acceleration limit is reached in 0.1 s.",
    "effort_limits": "The greatest torque or force. A plan reports where it needs more, and keeps "
    "the limit if you ask. Default: the URDF's.",
    "weights": "What a motion of the joint costs, when the nearest solution or the least motion "
    "is chosen. Default: 1.",
    "drives": "The joint's `transmission`, `encoder` and `motor`.",
}
OTHERS = {
    "groups": "Further chains by name, each with a `base`, a `tip` and a `task`. Default: the "
    "limbs, if there are several.",
    "frames": "Extra frames by name, such as tools.",
    "poses": "Configurations by name. Each gives values by joint name, or a list of values for the "
    "arm or for the whole robot.",
    "couplings": "A list of the drives that turn with several joints, as in a differential.",
    "soft_limits": "`true` narrows the position limits to those of `<safety_controller>`. "
    "Default: `false`.",
    "tolerances": "How near a target counts, for every request that gives no tolerance.",
    "srdf": "The path of an SRDF, which gives groups, poses and the links that may touch.",
    "joint_limits": "The path of a MoveIt `joint_limits.yaml`.",
    "textbook": "Other coordinates for the same joints, each a linear formula in the joint values.",
    "gravity": "The acceleration of free fall in the root link. Default: `[0, 0, -9.81]`.",
    "payload": "A body that the arm carries, or a list of them. A number is a mass at the tip.",
    "collisions": "The obstacles, and what is checked.",
}
TOP = {"version": "The version of the format, which is 1.", **CHAIN, **PER_JOINT, **OTHERS}

FRAME = {
    "parent": "The link or frame to which it is fixed. Required.",
    "xyz": "Its position in the parent. Default: zero.",
    "rpy": "Its roll, pitch and yaw in the parent. Default: zero.",
}
TOLERANCES = {
    "position": "How far the tip may stay from a target. Default: 1e-6 m.",
    "orientation": "How far the tip may be turned from a target. Default: 1e-6 rad.",
}
PAYLOAD = {
    "mass": "Its mass. Required.",
    "frame": "The link or frame that carries it. Default: the config's `tip`, or the end of the "
    "only arm.",
    "xyz": "Its centre of mass in that frame. Default: zero.",
    "rpy": "The orientation of the axes in which `inertia` is given. Default: zero.",
    "inertia": "About the centre of mass: the three principal moments, or `{ixx, ixy, ixz, iyy, "
    "iyz, izz}` as in a URDF. Default: that of a point mass.",
}

COLLISIONS = {
    "self": "Whether the links are checked against each other. The default depends on the request.",
    "padding": "How far the robot, and all that it carries, must stay from the obstacles that "
    "stand still. It does not apply between links. Default: 0.",
    "allowed": "Pairs of links or obstacles that may touch, as in `[[tool0, table]]`.",
    "obstacles": "Shapes by name.",
}
OBSTACLE_PLACE = {
    "type": "`box`, `sphere`, `cylinder` or `mesh`. By default it follows from the other keys.",
    "xyz": "The position of its centre, or of a mesh's origin. Default: zero.",
    "rpy": "Its roll, pitch and yaw. Default: zero.",
    "link": "The link in which those are given, and with which it moves. Default: the root.",
}
OBSTACLE = {
    **OBSTACLE_PLACE,
    "size": "A box's lengths along x, y and z.",
    "radius": "The radius of a sphere or a cylinder.",
    "length": "A cylinder's length, which lies along z.",
    "filename": "A mesh's STL, DAE or OBJ file: a path, or a `package://` address.",
    "scale": "A factor for a mesh, or one for each axis. Default: 1.",
}

COUPLING = {
    "joints": "The joints that are coupled.",
    "matrix": "Row i times those joints is what the drive of the i-th joint turns.",
}
STAGE_OF_ANY_TYPE = {
    "type": "`ratio`, `gears`, `harmonic`, `belt`, `screw` or `rack`.",
    "direction": "-1 reverses the rotation. Default: -1 for `gears` and `harmonic`, or else 1.",
    "backlash": "The total play at the stage's output. Default: none.",
}
STAGE = {
    **STAGE_OF_ANY_TYPE,
    "ratio": "For `ratio`, the input's speed over the output's.",
    "input_teeth": "For `gears` and `belt`, the teeth of the wheel on the motor's side.",
    "output_teeth": "The teeth of the wheel on the joint's side.",
    "input_radius": "In place of the teeth, the radius of the wheel on the motor's side.",
    "output_radius": "The radius of the wheel on the joint's side.",
    "flexspline_teeth": "For `harmonic`, the teeth of the flexspline, which is the output.",
    "circular_spline_teeth": "The teeth of the fixed circular spline. Default: two more.",
    "lead": "For `screw`, the travel in one turn.",
    "radius": "For `rack`, the radius of the pinion or the pulley.",
}

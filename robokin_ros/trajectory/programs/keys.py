"""The keys that a program's file may have, each with its meaning.

The reader accepts exactly these, and the manual's reference is made from them.
"""

PROGRAM = {
    "version": "The version of the format, which is 1.",
    "segments": "The list of segments. Required.",
    "limit_efforts": "`true` also keeps the effort limits. `robokin move` then needs the server's "
    "parameter of that name.",
    "profile": "The timing of all segments. Default: `trapezoid`, or `quintic` for a spline.",
    "path": "The path of the segments that give none.",
    "duration": "How long the whole program takes. Default: as short as the limits allow.",
    "speed": "A fraction of full speed, which slows the tool speeds too. Default: 1.",
    "blend": "The blend of the segments that give none, and that have no `wait`.",
    "tool_speed": "The bound on the tip's speed in the segments that give none.",
    "tool_acceleration": "The bound on the tip's acceleration in the segments that give none.",
    "smoothing": "How far a spline may miss its inner points. Default: 0.",
    "position_tolerance": "How far the tip may stay from a target.",
    "orientation_tolerance": "How far the tip may be turned from a target.",
}
SEGMENT = {
    "label": "A name for the segment, which messages use.",
    "joints": "The end, as joint values or as a named pose such as `home`.",
    "target": "The end, as the task's coordinates, as x y z and a quaternion x y z w, or as a 4x4 "
    "pose by rows.",
    "path": "`joint`, `line`, `arc`, `free` or `spline`. Default: `arc` if there is a `via` or a "
    "`centre`, or else `joint`.",
    "via": "A point of the arc between its ends.",
    "centre": "In place of `via`, a point on the arc's axis. The segment then needs no end, and "
    "keeps the tip's orientation.",
    "axis": "The direction of that axis. Default: z.",
    "angle": "How far the arc turns about that axis, anticlockwise.",
    "blend": "The distance from the end within which the tip may leave the path, in order to keep "
    "moving. Default: 0, so that the arm stops.",
    "wait": "How long to rest at the end. It excludes a blend.",
    "speed": "A further factor on the program's `speed`, up to 1.",
    "tool_speed": "A bound on the tip's speed.",
    "tool_acceleration": "A bound on the norm of the tip's acceleration.",
    "time": "When to reach the end, counted from the start of the program. Earlier segments "
    "without a time slow down too. Default: as soon as possible.",
    "velocities": "The joint velocities at the end, where the profile and the path can meet them.",
    "accelerations": "The joint accelerations at the end, on the same condition.",
}

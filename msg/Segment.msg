# One step of a program: where it ends, and how the tip gets there.

string label  # For messages. It may be empty.

# The end. Give exactly one of these four; an arc about a centre may leave them all out.
float64[] joints                # [rad or m], from base to tip.
string pose_name                # Such as "home" or "ready".
float64[] target                # The task's coordinates; x y z and a quaternion; or a 4x4 pose by rows.
geometry_msgs/PoseStamped pose  # Counts as given only when header.frame_id is set.

# "joint", "line", "arc" or "free". Empty: arc if there is a via or a centre, and otherwise joint.
# If every segment has "spline", one joint spline passes through all their ends, as in Move.
string path

# An arc passes through via, or turns about centre by angle.
float64[] via     # x y z [m]. In the chain's base it may also have any form of target.
float64[] centre  # x y z [m].
float64[] axis    # A direction. Empty: z.
float64 angle     # [rad], anticlockwise about axis. It may exceed a full turn.
string arc_frame  # Of via, centre and axis. Empty: that of pose if it is given, or the chain's base.

float64 blend              # [m] from the end within which the tip may leave the path. 0: it stops there.
float64 wait               # [s] of rest at the end.
float64 speed              # A further factor on the goal's speed. 0: none.
float64 tool_speed         # [m/s] that the tip may not exceed. 0: the goal's.
float64 tool_acceleration  # [m/s^2], likewise.
float64 time               # [s] from the start of the program to the end. 0: chosen by the planner.
float64[] velocities       # Of the joints at the end, as in Waypoint. Usually empty.
float64[] accelerations    # Likewise.

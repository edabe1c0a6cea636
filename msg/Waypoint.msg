# A place to pass through. Give exactly one of joints, target and pose.

float64[] joints                # [rad or m], from base to tip.
float64[] target                # In the task's coordinates.
geometry_msgs/PoseStamped pose  # Counts as given only when header.frame_id is set.

float64[] velocities     # Of the joints, here. Empty: smooth in between, rest at the end.
float64[] accelerations  # Likewise, for the profiles quintic, 4-3-4 and jerk_limited.
float64 time             # [s] from the start of the move. 0: chosen by the planner.

# The whole of a robot's surroundings. Change it with the service update_scene.

Status status  # If it is not OK, some obstacles are missing, and the message says why.

# The history of changes began with the config, at this time on the wall clock. It outlives the node.
builtin_interfaces/Time since
uint64 revision  # How many changes there have been.

Obstacle[] obstacles     # Each pose is given in the obstacle's link.
float64 padding          # [m] that the robot must stay from the obstacles that stand still.
CollisionPair[] allowed  # These may touch, besides the pairs of links that are always allowed.

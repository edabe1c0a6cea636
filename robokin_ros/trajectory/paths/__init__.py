"""The geometry of a whole motion: the path to each waypoint, and the blends between them."""

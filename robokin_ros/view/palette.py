"""The scene's colours, chosen for a light background."""

LINK = (0.27, 0.47, 0.74, 1.0)
REVOLUTE = (0.95, 0.52, 0.12, 1.0)
PRISMATIC = (0.18, 0.68, 0.42, 1.0)
UNPAINTED = (0.72, 0.75, 0.79, 1.0)

CHOSEN = (0.0, 0.62, 0.55, 0.6)
SOLUTION = (0.15, 0.55, 1.0, 0.48)
BEYOND_LIMITS = (0.93, 0.2, 0.2, 0.32)
IN_COLLISION = (0.95, 0.45, 0.05, 0.4)
CLOSEST = (0.5, 0.5, 0.55, 0.4)

OBSTACLE = (0.62, 0.56, 0.47, 0.85)
COLLIDING_OBSTACLE = (0.85, 0.35, 0.3, 0.7)
COLLIDING_LINK = (0.9, 0.08, 0.08, 1.0)

TARGET = (1.0, 0.76, 0.03, 1.0)
REFUSAL = (0.8, 0.1, 0.1, 1.0)
TEXT = (0.15, 0.16, 0.2, 1.0)
TEXT_PLATE = (1.0, 1.0, 1.0, 0.9)

ELLIPSOID = (0.66, 0.33, 0.9, 0.35)
PLANNED_PATH = (0.5, 0.53, 0.6, 1.0)
TRACE = (0.87, 0.15, 0.55, 1.0)
AXES = ((0.9, 0.15, 0.15, 1.0), (0.1, 0.7, 0.2, 1.0), (0.15, 0.3, 0.95, 1.0))

PRIMARY_WORKSPACE = (0.58, 0.72, 0.9, 0.25)
SECONDARY_WORKSPACE = (0.5, 0.8, 0.55, 0.3)

"""The tolerances that the IK methods share, and how well conditioned a set of roots is.

Residuals are dimensionless: an angle counts in radians, and a length in units of the arm's size.
"""

DEFAULT_TOLERANCE = 1e-6  # [m] and [rad], on the tip's position and on its orientation.
# What a short chain may miss by, if no tolerance is given; see `rounding.py`.
ROUNDED_POSITION, ROUNDED_ORIENTATION = 5e-4, 5e-3
EXACT = 1e-10  # The residual of a root. It leaves a margin to the 1e-9 that users are promised.
POLISHED = 0.01 * EXACT  # The residual of a root that is returned without a further check.
CONVERGED = 1e-14  # The least residual worth seeking: a few roundings of a pose's entries.

# The conditioning of a set of roots. Of several, the worst is their maximum.
WELL_CONDITIONED = 0  # The roots are exact, distinct and all there are.
ILL_CONDITIONED = 1  # Some are nearly double or only just missed, and need checking.
SINGULAR = 2  # An equation nearly vanished, so there may be a continuum of roots.

_MAGNIFICATION = 30  # Of an error at the tip, by the equations that are derived from its pose.
ACCEPT_ALL = 1e3  # A residual tolerance that no equation of a reachable target exceeds.


def residual_tolerance(size: float = 1.0, position: float = 0.0, orientation: float = 0.0) -> float:
    """Return by how much an equation may be missed while the tip is within its tolerances.

    It is never less than for the default tolerances on an arm of one metre.

    Args:
        size: The arm's size [m].
        position: The tolerance on the tip's position [m].
        orientation: That on its orientation [rad].
    """
    return min(_MAGNIFICATION * max(position / size, orientation, DEFAULT_TOLERANCE), ACCEPT_ALL)

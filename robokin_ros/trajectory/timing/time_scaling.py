"""Uniform time scaling: slowing a motion until it is within its limits, or saying why it cannot be.

Multiplying time by k keeps a path, and divides its velocities by k and its accelerations by k².
See J. M. Hollerbach, "Dynamic Scaling of Manipulator Trajectories", Journal of Dynamic Systems,
Measurement, and Control, 1984.
"""

import math
from collections.abc import Callable

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import PlanningError
from robokin_ros.input_limits import MAX_DURATION
from robokin_ros.trajectory.motion_limits import Violation
from robokin_ros.trajectory.request import Request
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.piecewise import DERIVATIVES, POSITION, Spline
from robokin_ros.trajectory.timing.segment_durations import fit_knots

MIN_DURATION = 1e-3  # [s]; even a motion that goes nowhere has a start and an end
_TRIAL_FACTORS = 2.0 ** np.arange(-4, 10, 0.25)  # 19% apart, since each costs a spline.
_BISECTIONS = 22  # They narrow those 19% to below 1e-7 of the duration.
_ROUNDING = 1e-10  # Relative; a duration this close above four digits is not rounded up.

Builder = Callable[[FloatArray], Spline]


def scale_time(
    request: Request, limits: SegmentLimits, allocated: FloatArray, build: Builder
) -> tuple[Spline, float]:
    """Time a path: meet the requested times, and otherwise move as fast as the limits allow.

    Args:
        request: Gives the requested times.
        limits: Those of each segment.
        allocated: (waypoints,) times [s]. They set the proportions wherever requested times do not.
        build: Returns the motion that reaches the waypoints at the given (waypoints,) times.

    Returns:
        The motion, and the shortest duration [s] that the limits allow with the same proportions.

    Raises:
        PlanningError: The motion violates a limit, or takes longer than `MAX_DURATION`.
    """
    requested = request.times_from_start
    knots = fit_knots(allocated, requested)
    if requested[-1]:
        spline = build(knots)
    else:
        spline = _fastest(request, limits, build, knots, fixed_until=requested.max())
    knots, fastest = spline.times, spline
    if requested.any():
        first_guess = knots * allocated[-1] / knots[-1]
        fastest = _fastest(request, limits, build, first_guess, fixed_until=0.0)
    shortest = fastest.duration if limits.allows(fastest) else 0.0
    if spline.duration > MAX_DURATION or not limits.allows(spline):
        raise refusal(limits, spline, knots[1:], shortest)
    return spline, min(shortest or math.inf, spline.duration)


def _fastest(
    request: Request, limits: SegmentLimits, build: Builder, knots: FloatArray, fixed_until: float
) -> Spline:
    """Scale the time after `fixed_until` [s] by the least factor that the limits allow.

    If all the time is scaled and no waypoint has a velocity or an acceleration, the path stays the
    same, and the factor follows from its peaks. Otherwise the path changes with the factor, and
    separate ranges of factors can be feasible: so they are scanned upwards, and the first feasible
    one is refined by bisection. If none is, the one that exceeds the rate limits least is taken,
    since it shows best what else is in the way.
    """
    fixed, scalable = np.minimum(knots, fixed_until), np.maximum(knots - fixed_until, 0.0)
    min_factor = MIN_DURATION / scalable[-1]
    if not fixed_until and not (np.abs(request.states[DERIVATIVES]) > 0).any():
        spline = build(knots)
        return spline.scaled_to(knots[-1] * max(limits.scale_factors(spline).max(), min_factor))

    trials = np.maximum(_TRIAL_FACTORS, min_factor)
    infeasible, excesses = trials[0], []
    for feasible in trials:
        spline = build(fixed + scalable * feasible)
        if limits.allows(spline):
            break
        infeasible = feasible
        excesses.append(max(limits.scale_factors(spline).max(), 1.0))
    else:
        return build(fixed + scalable * trials[np.argmin(excesses)])
    for _ in range(_BISECTIONS):
        middle = (infeasible + feasible) / 2
        if limits.allows(build(fixed + scalable * middle)):
            feasible = middle
        else:
            infeasible = middle
    return build(fixed + scalable * feasible)


def refusal(
    limits: SegmentLimits, spline: Spline, waypoint_times: FloatArray, shortest: float
) -> PlanningError:
    """Explain an infeasible motion: by a rate if some duration is feasible, else by a position."""
    if spline.duration > MAX_DURATION and limits.allows(spline):
        waypoint_times = waypoint_times * (MAX_DURATION / spline.duration)
        spline = spline.scaled_to(MAX_DURATION)
    too_fast, too_far = limits.rate_violation(spline), limits.position_violation(spline)
    violation = (too_fast or too_far) if shortest else (too_far or too_fast)
    message = f"the motion would take more than {MAX_DURATION:g} s"
    if violation:
        moment = f"{violation.time:.4g} s of {spline.duration:.4g} s"
        message = (
            f"{violation.text}, after {moment}, {describe_place(limits.chain, spline, violation)}"
        )
    if shortest:
        message += f"; the shortest feasible duration is {_rounded_up(shortest)} s"
    error = PlanningError(message, "out_of_limits", shortest)
    if violation:
        error.waypoint = 1 + int(np.searchsorted(waypoint_times[:-1], violation.time, "right"))
    return error


def describe_place(chain: Chain, spline: Spline, violation: Violation) -> str:
    """Say where the tip is when a motion, or a path, violates a limit."""
    coordinates = chain.coordinates(spline.state_at(violation.time)[POSITION])
    return f"with the tip at {describe_coordinates(chain, coordinates)}"


def describe_coordinates(chain: Chain, coordinates: FloatArray) -> str:
    """Write task coordinates as in "x = 0.5, y = 0.001", with no "-0"."""
    pairs = zip(chain.kinematics.task.labels, coordinates.round(5) + 0.0, strict=True)
    return ", ".join(f"{label} = {value:.4g}" for label, value in pairs)


def _rounded_up(duration: float) -> str:
    """Write a duration with four digits, such that asking for the written value succeeds."""
    last_digit = 10.0 ** (math.floor(math.log10(duration)) - 3)
    return f"{math.ceil(duration / last_digit * (1 - _ROUNDING)) * last_digit:.6g}"

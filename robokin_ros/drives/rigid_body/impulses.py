"""The impulses with which constraints keep their rates, as far as their strength allows.

Sweeps of the projected Gauss-Seidel method find out which constraints act. They converge slowly
where a light rotor pushes a heavy link, so those constraints are then solved for together. See
J. L. Morales, J. Nocedal and M. Smelyanskiy, "An algorithm for the fast solution of symmetric
linear complementarity problems", Numerische Mathematik, 2008.
"""

from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper
from robokin_ros.numerics.linalg import row_times, solve_in_place

_MAX_SWEEPS = 50
_TOLERANCE = 1e-11  # [rad/s or m/s] The sweeps end once none changes a velocity by more.
_REGULARISATION = 1e-10  # For constraints on the same motion, such as a motor and dry friction.
_OVERSHOOT = 1 + 1e-12  # Of a step to a bound, so that rounding leaves no impulse just inside it.


class Constraints(NamedTuple):
    """m constraints on N velocities, during one step.

    Attributes:
        rows: (m, N). A constraint's rate is its row times the velocities.
        responses: (N, N + m + 1). Column N + i is the change of velocities per impulse of
            constraint i, and the last one is the velocities at the end of the step.
        mobility: (m,) change of each constraint's rate per impulse of its own.
        rates: (m, 2) bounds within which each constraint keeps its rate, as far as it can.
        bounds: (m, 2) bounds of its impulse.
    """

    rows: FloatArray
    responses: FloatArray
    mobility: FloatArray
    rates: FloatArray
    bounds: FloatArray


@helper
def apply_impulses(constraints: Constraints, impulses: FloatArray) -> None:
    """Improve the (m,) impulses from a guess, and add their effect to the velocities."""
    for row in range(len(impulses)):
        _apply(constraints.responses, row, impulses[row])
    for _ in range(_MAX_SWEEPS):
        if _sweep(constraints, impulses) < _TOLERANCE:
            break
        for _ in range(len(impulses)):  # Each try but the last takes a constraint to a bound.
            if _solve_together(constraints, impulses):
                break


@helper
def _sweep(constraints: Constraints, impulses: FloatArray) -> float:
    """Satisfy each constraint in turn. Return the largest change of a rate."""
    rows, responses, mobility, rates, bounds = constraints
    velocities, largest = responses[:, -1], 0.0
    for row in range(len(rows)):
        free = row_times(rows, row, velocities) - mobility[row] * impulses[row]
        wanted = min(max(free, rates[row, 0]), rates[row, 1])
        impulse = min(max((wanted - free) / mobility[row], bounds[row, 0]), bounds[row, 1])
        if impulse != impulses[row]:
            _apply(responses, row, impulse - impulses[row])
            largest = max(largest, mobility[row] * abs(impulse - impulses[row]))
            impulses[row] = impulse
    return largest


@helper
def _solve_together(constraints: Constraints, impulses: FloatArray) -> bool:
    """Go towards the impulses that satisfy all acting constraints. Return whether they are reached.

    The way ends where the first impulse meets a bound, or where a contact would have to pull.
    """
    rows, responses, _, rates, _ = constraints
    acting, count = np.empty(len(rows), np.int64), 0
    for row in range(len(rows)):
        lowest, highest = _room(constraints, row, impulses[row])
        if lowest < impulses[row] < highest:
            acting[count] = row
            count += 1
    system = np.empty((count, count + 1))
    for j in range(count):
        row, response = acting[j], responses[:, len(responses) + acting[j]]
        for i in range(j + 1):
            system[i, j] = system[j, i] = row_times(rows, acting[i], response)
        system[j, j] *= 1 + _REGULARISATION
        wanted = rates[row, 0 if impulses[row] > 0 else 1]
        system[j, -1] = wanted - row_times(rows, row, responses[:, -1])
    solve_in_place(system)
    share = 1.0
    for j in range(count):
        impulse, change = impulses[acting[j]], system[j, -1]
        lowest, highest = _room(constraints, acting[j], impulse)
        if change:
            share = min(
                share, _OVERSHOOT * ((highest if change > 0 else lowest) - impulse) / change
            )
    for j in range(count):
        row = acting[j]
        lowest, highest = _room(constraints, row, impulses[row])
        impulse = min(max(impulses[row] + share * system[j, -1], lowest), highest)
        _apply(responses, row, impulse - impulses[row])
        impulses[row] = impulse
    return share == 1


@helper
def _room(constraints: Constraints, row: int, impulse: float) -> tuple[float, float]:
    """Return the range of an impulse in which its constraint holds the same rate."""
    lowest, highest = constraints.bounds[row, 0], constraints.bounds[row, 1]
    if constraints.rates[row, 0] == constraints.rates[row, 1]:
        return lowest, highest
    return (0.0, highest) if impulse > 0 else (lowest, 0.0)


@helper
def _apply(responses: FloatArray, row: int, impulse: float) -> None:
    for i in range(len(responses)):
        responses[i, -1] += impulse * responses[i, len(responses) + row]

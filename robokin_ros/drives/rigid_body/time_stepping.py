"""One time step of rigid bodies under constraints, which act by bounded impulses.

This is the midpoint scheme of J. J. Moreau, "Unilateral contact and dry friction in finite freedom
dynamics", in Nonsmooth Mechanics and Applications, Springer, 1988. The impulses are found by the
projected Gauss-Seidel method, starting from those of the step before. Impacts are inelastic.
"""

from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.dynamics.mass_matrix import fill_mass_matrix
from robokin_ros.dynamics.rnea import fill_efforts, work_array
from robokin_ros.jit import helper
from robokin_ros.numerics.linalg import solve_in_place

_MAX_SWEEPS = 500
_TOLERANCE = 1e-11  # [rad/s or m/s] The sweeps end once none changes a velocity by more.


class Mechanism(NamedTuple):
    """N coordinates x, which are a robot's n joints and then its motors with backlash.

    Attributes:
        bodies: What the joints move, from `pack_bodies`.
        inertia: (N, N) constant part of the mass matrix, such as the rotors.
        damping: (N, N) viscous friction.
        rows: (m, N) constraints. Each bounds its row times x, or that rate, with limited force.
        ranges: (m, 2) lower and upper bounds of rows times x. NaN where the rate is to be zero.
        strengths: (m,) the greatest force of each.
    """

    bodies: RecordArray
    inertia: FloatArray
    damping: FloatArray
    rows: FloatArray
    ranges: FloatArray
    strengths: FloatArray


class State(NamedTuple):
    """The (N,) coordinates and their rates, and the (m,) impulses of the last step."""

    positions: FloatArray
    velocities: FloatArray
    accelerations: FloatArray
    impulses: FloatArray


class Step(NamedTuple):
    """The equations of one step.

    Attributes:
        midpoint: (N,) positions.
        mass: (N, N) matrix there.
        bias: (N,) forces of gravity and velocity there.
        responses: (N, N + m + 1). Column N + i is the change of velocities per impulse of
            constraint i, and the last one is the velocities at the end of the step.
        mobility: (m,) change of each constraint's rate per impulse of its own.
        rates: (m, 2) bounds within which each constraint keeps its rate, as far as it can.
        bounds: (m, 2) bounds of its impulse.
    """

    midpoint: FloatArray
    mass: FloatArray
    bias: FloatArray
    responses: FloatArray
    mobility: FloatArray
    rates: FloatArray
    bounds: FloatArray


@helper
def new_step(mechanism: Mechanism) -> Step:
    """Return the arrays of a step, which serve for any number of them."""
    count, size = mechanism.rows.shape
    return Step(
        midpoint=np.empty(size),
        mass=np.empty((size, size)),
        bias=np.zeros(size),
        responses=np.empty((size, size + count + 1)),
        mobility=np.empty(count),
        rates=np.empty((count, 2)),
        bounds=np.empty((count, 2)),
    )


@helper
def row_times(matrix: FloatArray, row: int, vector: FloatArray) -> float:
    """Return a row of a matrix times a vector."""
    total = 0.0
    for k in range(len(vector)):
        total += matrix[row, k] * vector[k]
    return total


@helper
def prepare(mechanism: Mechanism, state: State, period: float, step: Step) -> None:
    """Set up a step. Its `rates` and `bounds` may be changed before `finish`."""
    _evaluate_at_midpoint(mechanism, state, period, step)
    rows, damping, system = mechanism.rows, mechanism.damping, step.responses
    count, size = rows.shape
    for i in range(size):  # Viscous friction goes by the trapezoidal rule, which is always stable.
        for j in range(size):
            system[i, j] = step.mass[i, j] + 0.5 * period * damping[i, j]
        for row in range(count):
            system[i, size + row] = rows[row, i]
        system[i, -1] = -period * (step.bias[i] + row_times(damping, i, state.velocities))
    solve_in_place(system)
    for i in range(size):
        system[i, -1] += state.velocities[i]
    for row in range(count):
        step.mobility[row] = row_times(rows, row, system[:, size + row])
        value, strength = row_times(rows, row, step.midpoint), mechanism.strengths[row]
        for end in range(2):  # The next midpoint is to lie in the range.
            rate = (mechanism.ranges[row, end] - value) / period
            step.rates[row, end] = 0.0 if np.isnan(rate) else rate
        step.bounds[row, 0], step.bounds[row, 1] = -period * strength, period * strength


@helper
def finish(mechanism: Mechanism, state: State, period: float, step: Step) -> None:
    """Find the impulses, and advance the state."""
    rows, impulses, velocities = mechanism.rows, state.impulses, step.responses[:, -1]
    for row in range(len(rows)):
        _apply(step.responses, row, impulses[row])
    for _ in range(_MAX_SWEEPS):
        largest = 0.0
        for row in range(len(rows)):
            mobility = step.mobility[row]
            free = row_times(rows, row, velocities) - mobility * impulses[row]
            wanted = min(max(free, step.rates[row, 0]), step.rates[row, 1])
            impulse = min(max((wanted - free) / mobility, step.bounds[row, 0]), step.bounds[row, 1])
            if impulse != impulses[row]:
                _apply(step.responses, row, impulse - impulses[row])
                largest = max(largest, mobility * abs(impulse - impulses[row]))
                impulses[row] = impulse
        if largest < _TOLERANCE:
            break
    for i in range(len(velocities)):
        state.accelerations[i] = (velocities[i] - state.velocities[i]) / period
        state.velocities[i] = velocities[i]
        state.positions[i] = step.midpoint[i] + 0.5 * period * velocities[i]


@helper
def _evaluate_at_midpoint(mechanism: Mechanism, state: State, period: float, step: Step) -> None:
    """Velocities are extrapolated to it, which makes the scheme one of second order."""
    bodies, size = mechanism.bodies, len(state.positions)
    joints = bodies[0]["joint_count"]
    rates, rest = np.empty(joints), np.zeros(joints)
    for i in range(size):
        step.midpoint[i] = state.positions[i] + 0.5 * period * state.velocities[i]
        for j in range(size):
            step.mass[i, j] = 0.0
    for i in range(joints):
        rates[i] = state.velocities[i] + 0.5 * period * state.accelerations[i]
    q = step.midpoint[:joints]
    fill_mass_matrix(bodies, q, step.mass)
    fill_efforts(bodies, work_array(bodies), 1.0, q, rates, rest, step.bias)
    for i in range(size):
        for j in range(size):
            step.mass[i, j] += mechanism.inertia[i, j]


@helper
def _apply(responses: FloatArray, row: int, impulse: float) -> None:
    for i in range(len(responses)):
        responses[i, -1] += impulse * responses[i, len(responses) + row]

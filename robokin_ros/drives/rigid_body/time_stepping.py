"""One time step of rigid bodies under constraints, which act by bounded impulses.

This is the midpoint scheme of J. J. Moreau, "Unilateral contact and dry friction in finite freedom
dynamics", in Nonsmooth Mechanics and Applications, Springer, 1988. Impacts are inelastic.
"""

from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.drives.rigid_body.impulses import Constraints, apply_impulses
from robokin_ros.dynamics.mass_matrix import fill_mass_matrix
from robokin_ros.dynamics.rnea import fill_efforts, work_array
from robokin_ros.jit import helper
from robokin_ros.numerics.linalg import row_times, solve_in_place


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
    """

    midpoint: FloatArray
    mass: FloatArray
    bias: FloatArray
    constraints: Constraints


@helper
def new_step(mechanism: Mechanism) -> Step:
    """Return the arrays of a step, which serve for any number of them."""
    count, size = mechanism.rows.shape
    constraints = Constraints(
        mechanism.rows,
        responses=np.empty((size, size + count + 1)),
        mobility=np.empty(count),
        rates=np.empty((count, 2)),
        bounds=np.empty((count, 2)),
    )
    return Step(np.empty(size), np.empty((size, size)), np.zeros(size), constraints)


@helper
def prepare(mechanism: Mechanism, state: State, period: float, step: Step) -> None:
    """Set up a step. Its constraints' `rates` and `bounds` may be changed before `finish`."""
    _evaluate_at_midpoint(mechanism, state, period, step)
    rows, system, mobility, rates, bounds = step.constraints
    (count, size), damping = rows.shape, mechanism.damping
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
        mobility[row] = row_times(rows, row, system[:, size + row])
        value, strength = row_times(rows, row, step.midpoint), mechanism.strengths[row]
        for end in range(2):  # The next midpoint is to lie in the range.
            rate = (mechanism.ranges[row, end] - value) / period
            rates[row, end] = 0.0 if np.isnan(rate) else rate
        bounds[row, 0], bounds[row, 1] = -period * strength, period * strength


@helper
def finish(state: State, period: float, step: Step) -> None:
    """Find the impulses, starting from those of the step before, and advance the state."""
    apply_impulses(step.constraints, state.impulses)
    velocities = step.constraints.responses[:, -1]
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

"""Chooses how a chain is solved, from its geometry alone.

The axes suggest a method, and round trips through FK and IK at a few configurations validate it.
That catches the arrangements which a particular arm makes degenerate, with no special cases.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, islice

import numpy as np

from robokin_ros.ik.analytic.closed_form import pack_closed_form
from robokin_ros.ik.analytic.decoupling import (
    PRISMATIC,
    SPHERICAL,
    Decoupling,
    completed,
    find_decouplings,
)
from robokin_ros.ik.analytic.loop_closure import (
    backwards,
    pack_loop,
    starting_at,
    steps_of,
    unknowns_of,
)
from robokin_ros.ik.analytic.manocha_canny import eigenproblem
from robokin_ros.ik.analytic.parallelogram import without_parallelograms
from robokin_ros.ik.query import Query
from robokin_ros.ik.strategies import (
    Arrangement,
    ClosedForm,
    Elimination,
    InPlane,
    Palletiser,
    Strategy,
)
from robokin_ros.ik.tolerances import (
    EXACT,
    ILL_CONDITIONED,
    SINGULAR,
    WELL_CONDITIONED,
    residual_tolerance,
)
from robokin_ros.kinematics.serial_chain import SerialChain, rank_of
from robokin_ros.kinematics.tasks import NEARLY_PARALLEL, Task
from robokin_ros.wording import list_names

_ROUNDED = 1e-6  # Axes this near a decoupling make the elimination lose more digits than it gains.
_MAX_PARAMETER_CHOICES = 40  # Bounds the preparation of a long chain, which has very many.
_MAX_ARRANGEMENTS = 8  # Bounds the work at a singular target, at which all of them fail.
_RECOVERED = 1e-6  # A round trip that ends this near its start has found the same root.
# The round trips that each method makes. One may fail by chance, near a singularity.
_CLOSED_FORM_TRIPS, _ELIMINATION_TRIPS = 4, 8


@dataclass(frozen=True)
class Method:
    """How a chain is solved.

    Attributes:
        name: `closed form`, `elimination` or `numeric`.
        reason: The geometry that decides it.
        complete: Whether the method lists every solution of a regular target.
        pieper: Which three of the chain's axes meet or move in a plane, if any do.
    """

    name: str
    reason: str
    complete: bool
    pieper: str | None


def choose_strategy(chain: SerialChain) -> Strategy:
    """Return the most exact method that the chain's geometry admits."""
    if chain.task.plane:
        return _in_plane(chain)
    if chain.has_mimics:
        return _palletiser(chain) or Strategy(chain, "numeric", "mimic joints couple the axes")
    redundancy = len(chain.names) - chain.generic_rank
    if redundancy:
        reason = f"it has {redundancy} more joint{'s' * (redundancy > 1)} than the task needs"
        return _closed_form(chain, _ROUNDED) or Strategy(chain, "numeric", reason)
    numeric = Strategy(chain, "numeric", "no closed form fits, and the elimination degenerates")
    if tilt(chain) > EXACT:  # The target's full orientation is then known only roughly.
        return _closed_form(chain, 3 * tilt(chain)) or numeric
    return (
        _closed_form(chain, EXACT)
        or _closed_form(chain, _ROUNDED)
        or _elimination(chain)
        or _closed_form(chain, NEARLY_PARALLEL)
        or numeric
    )


def describe(strategy: Strategy) -> Method:
    """Return the public account of a strategy."""
    return Method(strategy.name, strategy.reason, strategy.complete, _pieper(strategy.chain))


def _in_plane(chain: SerialChain) -> Strategy:
    whole = chain.with_task(Task.parse("pose"))
    inner = None if chain.has_mimics else _closed_form(whole, 4 * NEARLY_PARALLEL)
    inner = inner or choose_strategy(whole)
    reason = "the point decides the plane of the arm, in which its axes are parallel"
    is_redundant = len(chain.names) > chain.clear_rank
    reason += "; it is redundant, so its solutions are sampled" * is_redundant
    return InPlane(chain, inner.name, reason, inner.complete and not is_redundant, inner=inner)


def _palletiser(chain: SerialChain) -> Strategy | None:
    if (equivalent := without_parallelograms(chain)) is None:
        return None
    inner = choose_strategy(equivalent.chain)
    reason = "its mimic joints keep the tool level, which leaves a planar arm of two links"
    complete = inner.complete and len(chain.names) == chain.generic_rank
    strategy = Palletiser(chain, inner.name, reason, complete, equivalent=equivalent, inner=inner)
    is_valid = _round_trips(strategy, _CLOSED_FORM_TRIPS)[0] >= _CLOSED_FORM_TRIPS - 1
    return strategy if is_valid else None


def _closed_form(chain: SerialChain, tolerance: float) -> Strategy | None:
    """Return the first closed form that is validated, among those misaligned by at most so much."""
    fallback, trips = None, _CLOSED_FORM_TRIPS
    for parameters in parameter_choices(chain):
        for decoupling in find_decouplings(steps_of(chain, parameters), tolerance):
            reason = _name_decoupling(chain, decoupling)
            if parameters:
                names = list_names([chain.names[joint] for joint in parameters])
                reason += f"; it is redundant, so the values of {names} are sampled"
            loop = pack_closed_form(decoupling, chain.size)
            misalignment = max(decoupling.misalignment, tilt(chain))
            strategy = ClosedForm(
                chain, "closed form", reason, not parameters, loop=loop, misalignment=misalignment
            )
            recovered, well_conditioned = _round_trips(strategy, trips)
            if recovered == trips and (well_conditioned >= trips - 1 or misalignment > EXACT):
                return strategy
            fallback = fallback or (strategy if recovered >= trips - 1 else None)
    return fallback


def tilt(chain: SerialChain) -> float:
    """Return how far [rad] the revolute axes are from the base axis of a task's single angle."""
    if chain.task.angle_axis is None:
        return 0.0
    axes = chain.joint_frames(np.zeros(len(chain.names)))[:-1, :3, 2][chain.revolute]
    return float(np.abs(np.delete(axes, chain.task.angle_axis, axis=1)).max(initial=0))


def parameter_choices(chain: SerialChain) -> Iterator[tuple[int, ...]]:
    """Yield sets of joints to be redundancy parameters: the others must still span the task."""
    joints, rank = len(chain.names), chain.generic_rank
    jacobians = chain.scaled_jacobians(chain.generic_configurations)
    for parameters in islice(combinations(range(joints), joints - rank), _MAX_PARAMETER_CHOICES):
        rest = np.delete(jacobians, list(parameters), axis=2)
        if rank_of(np.linalg.svd(rest, compute_uv=False)).max() == rank:
            yield parameters


def _elimination(chain: SerialChain) -> Strategy | None:
    """Return the elimination with its best arrangements, if it is validated."""
    reason = "no three axes in a row meet or are parallel"
    empty = Elimination(chain, "elimination", reason, True, arrangements=[])
    poses, enough = chain.poses(chain.generic_configurations[:3]), _ELIMINATION_TRIPS - 1

    def condition(arrangement: Arrangement) -> float:
        return sum(eigenproblem(*arrangement, pose)[0] for pose in poses)

    def score(*arrangements: Arrangement) -> int:
        strategy = replace(empty, arrangements=list(arrangements))
        return min(_round_trips(strategy, _ELIMINATION_TRIPS)[0], enough)

    scored = [(score(each), each) for each in sorted(_arrangements(chain), key=condition)]
    # The sort is stable, so the best conditioned come first among those that do equally well.
    scored.sort(key=lambda entry: -entry[0])
    best = [each for recovered, each in scored[:_MAX_ARRANGEMENTS] if recovered]
    return replace(empty, arrangements=best) if best and score(*best) == enough else None


def _arrangements(chain: SerialChain) -> Iterator[Arrangement]:
    """Yield each way to write the loop in which the last and the hidden unknown are revolute."""
    loops = [steps for loop in completed(steps_of(chain)) for steps in (loop, backwards(loop))]
    entered = [starting_at(steps, first) for steps in loops for first in unknowns_of(steps)]
    packed = [(pack_loop(steps, chain.size), unknowns_of(steps)) for steps in entered]
    for hidden in (2, 1, 0):
        for loop, unknowns in packed:
            if unknowns[hidden].is_revolute and unknowns[-1].is_revolute:
                yield loop, hidden


def _round_trips(strategy: Strategy, count: int) -> tuple[int, int]:
    """Count the configurations that IK recovers from their poses, and the well conditioned ones."""
    chain, recovered, well_conditioned = strategy.chain, 0, 0
    for tried, q in enumerate(chain.generic_configurations[:count]):
        if tried - recovered >= 3:  # It cannot pass any more, so save the time.
            break
        query = Query(chain, chain.poses(q), q)
        rows, conditioning = strategy.roots(query.pose, q[None], residual_tolerance())
        if isinstance(strategy, ClosedForm) and strategy.misalignment > _ROUNDED:
            conditioning = ILL_CONDITIONED  # So wide a tolerance makes most poses look singular.
        if conditioning == ILL_CONDITIONED:
            rows, _ = query.converged(rows)
        distances = np.abs(chain.differences(q, rows)).sum(axis=1)
        if conditioning < SINGULAR and np.any(distances < _RECOVERED):
            recovered += 1
            well_conditioned += conditioning == WELL_CONDITIONED
    return recovered, well_conditioned


def _name_decoupling(chain: SerialChain, decoupling: Decoupling) -> str:
    joints = sorted(step.joint for step in decoupling.joints if step.joint >= 0)
    names = list_names([chain.names[joint] for joint in joints])
    if len(joints) < 2:
        if chain.task.orientation == "none":
            return "up to three joints place a point, whatever their axes"
        return "so few joints need no special geometry"
    if decoupling.kind == SPHERICAL:
        reason = f"the axes of {names} meet in a point"
    elif decoupling.kind == PRISMATIC:
        reason = f"the prismatic joints {names} leave the orientation to the other joints"
    elif all(step.is_revolute for step in decoupling.joints):
        reason = f"the axes of {names} are parallel"
    else:
        reason = f"{names} move in one plane"
    if decoupling.misalignment > EXACT:
        reason += f" to within {decoupling.misalignment:.1g}, and Newton's method removes the rest"
    return reason


def _pieper(chain: SerialChain) -> str | None:
    """Name three joints in a row that meet Pieper's condition, whatever the task."""
    if chain.has_mimics:
        return None
    joints = [step for step in steps_of(chain) if step.joint >= 0]
    for first in range(len(joints) - 3, -1, -1):
        run = joints[first : first + 3]
        for decoupling in find_decouplings(run, _ROUNDED):
            if set(decoupling.joints) == set(run):
                return _name_decoupling(chain, decoupling)
    return None

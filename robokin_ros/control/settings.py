"""The parameters of the motion state machine, and the tolerances that follow from them."""

from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.model.tree import Joint

STALL = 0.1  # [s] by which a tick may be late before the motion waits for it
SIMULATED_STALL = 0.3  # [s]; a simulator may advance its clock only ten times a second
SETTLED = 1e-3  # [rad or m] from its command, at which a joint counts as being there
SILENCE = 0.25  # [s] without a reading, after which a driver may be down
_ARRIVAL = {"rad": 0.05, "m": 0.01}


@dataclass
class Settings:
    """Only `arrival_tolerance` may change later.

    Attributes:
        period: Between ticks [s].
        stall: A tick that is later than this [s] means a stall, or a clock that jumped.
        feedback_period: Between two reports of a goal's progress [s].
        joint_states_timeout: After this long [s] a reading is stale; 0 for never.
        start_tolerance: A resting joint whose reading changes by more [rad or m] has been moved.
        arrival_tolerance: [rad or m]; 0 for no check, and negative for each joint's default.
        encoder_steps: (joints,) [rad or m], or one value for all.
        controller: The name of the external controller; empty if we command the drives.
    """

    period: float = 0.01
    stall: float = STALL
    feedback_period: float = 0.05
    joint_states_timeout: float = 1.0
    start_tolerance: float = 0.01
    arrival_tolerance: float = -1.0
    encoder_steps: FloatArray | float = 0.0
    controller: str = ""


def default_arrival_tolerance(joint: Joint) -> float:
    """Return how far [rad or m] from its command a sound drive may come to rest."""
    return _ARRIVAL[joint.unit]


def at_least_two_steps(tolerances: FloatArray | float, settings: Settings) -> FloatArray:
    """Widen tolerances [rad or m] where an encoder is too coarse to tell."""
    return np.maximum(tolerances, 2 * np.abs(settings.encoder_steps))

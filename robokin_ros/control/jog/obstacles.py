"""Keeps a jog from obstacles. Everything here holds all of the robot's joints."""

from functools import cached_property

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.checker import LEAST_MARGIN, Contact
from robokin_ros.collision.scene import Scene
from robokin_ros.control.jog.speed import STEP, stop_time
from robokin_ros.control.stop import brake
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.splines.piecewise import COEFFICIENT_COUNT

# [rad or m] of the fastest joint. The jog aims to stop this far short of a contact.
_STANDOFF = 0.005
_AT_STANDOFF = 0.05  # Of that distance; the approach ends here.
_PROBE = 1e-3  # [rad or m] The step that shows whether a jog leads out of a collision.
_ESCAPE_SPEED = 0.05  # [rad/s or m/s]


class Surroundings:
    """What a scene leaves to a jog, from the (joints,) state at the start of a step."""

    def __init__(
        self, scene: Scene, limits: Limits, position: FloatArray, velocity: FloatArray
    ) -> None:
        self._scene, self._limits = scene, limits
        self._position, self._velocity = position, velocity

    def share_of(self, aim: FloatArray) -> tuple[float, str]:
        """Return the share of some velocities from which the arm stops in time, and why not all."""
        fastest = np.abs(aim).max()
        if not fastest:
            return 1.0, ""
        most, reason = self._way_out(aim / fastest)
        # At a share s, the joints go on for s² braking + s coasting seconds' worth of the aim.
        braking, coasting = stop_time(aim, self._limits) / 2, 2 * STEP
        standoff = _STANDOFF / fastest
        ahead = braking + coasting + standoff
        end = self._limits.clip(self._position + aim * ahead, self._position)
        moves = aim != 0  # A joint limit ends the way sooner, and so does every joint.
        ahead = float(((end - self._position)[moves] / aim[moves]).min())
        most = min(most / fastest, 1.0)
        if not (most and (contact := self._first_contact(_segment(self._position, aim * ahead)))):
            return most, reason
        room = contact.u * ahead - standoff
        room *= room > _AT_STANDOFF * standoff
        share = (np.sqrt(coasting**2 + 4 * braking * room) - coasting) / (2 * braking)
        link, other = contact.pair
        return min(float(share), most), f"{link} {'is near' if share else 'has reached'} {other}"

    def why_unsafe(self, position: FloatArray, velocity: FloatArray) -> str:
        """Say what the step to a state would hit, or else a stop from there; empty if nothing."""
        if not velocity.any():
            return ""
        first = self._velocity * STEP
        step = _segment(self._position, first, position - self._position - first)
        stop = brake(position, velocity, self._limits).coefficients
        contact = self._first_contact(np.concatenate([step, stop]))
        return "{} is near {}".format(*contact.pair) if contact else ""

    @cached_property
    def _margins(self) -> FloatArray:
        """A pair that touches already would block every way, so `_way_out` judges it instead."""
        return np.where(self._scene.checker.too_near(self._position), -1.0, LEAST_MARGIN)

    def _first_contact(self, coefficients: FloatArray) -> Contact | None:
        return self._scene.checker.first_contact(coefficients, self._margins)

    def _way_out(self, direction: FloatArray) -> tuple[float, str]:
        """Return the speed that a collision leaves in a direction, and the collision in words."""
        checker, pairs = self._scene.checker, np.flatnonzero(self._margins < 0).tolist()
        if not pairs:
            return np.inf, ""
        contacts = self._scene.describe(list(dict.fromkeys(map(checker.names, pairs))))
        if checker.leads_out(pairs, self._position, direction * _PROBE):
            return _ESCAPE_SPEED, f"{contacts}, so the arm moves slowly"
        return 0.0, f"{contacts}; jog away from it"


def _segment(*columns: FloatArray) -> FloatArray:
    """Return the (1, joints, 6) coefficients that begin with these."""
    coefficients = np.zeros((1, len(columns[0]), COEFFICIENT_COUNT))
    coefficients[0, :, : len(columns)] = np.transpose(columns)
    return coefficients

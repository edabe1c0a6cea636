"""Checks the rest of a command against a scene."""

import numpy as np
from numpy.polynomial.polynomial import polyvander

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.scene import Scene
from robokin_ros.control.command import Command
from robokin_ros.trajectory.splines.piecewise import COEFFICIENT_COUNT, POSITION

# Samples at these places in a segment give its quintic. None is at a knot, where motions change.
_PLACES = (1 - np.cos(np.pi * (np.arange(COEFFICIENT_COUNT) + 0.5) / COEFFICIENT_COUNT)) / 2
_TO_COEFFICIENTS = np.linalg.inv(polyvander(_PLACES, COEFFICIENT_COUNT - 1)).T


def why_blocked(scene: Scene, command: Command, time: float) -> str:
    """Say what a command would hit after a time [s] on its clock; empty if nothing.

    The joints that it does not move are where the scene has them.
    """
    knots = np.unique(np.append(_knots(command), time).clip(time)) - command.start
    if len(knots) < 2:
        return ""
    times = knots[:-1, None] + np.diff(knots)[:, None] * _PLACES
    samples = np.where(command.joints, command.sample(times.ravel())[POSITION], scene.joints)
    coefficients = samples.reshape(*times.shape, -1).transpose(0, 2, 1) @ _TO_COEFFICIENTS
    contact = scene.checker.first_contact(np.ascontiguousarray(coefficients))
    return scene.describe([contact.pair]) if contact else ""


def _knots(command: Command) -> FloatArray:
    """Return the times [s] on the clock between which every joint follows one polynomial."""
    own = [command.start + each.delay + each.spline.times for each in command.motions]
    earlier = _knots(command.previous) if command.previous else np.zeros(0)
    return np.concatenate([earlier[earlier < command.start], [command.start], *own])

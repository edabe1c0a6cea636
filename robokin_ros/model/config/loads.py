"""The config's `gravity` and `payload`: what a robot has to carry."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray, frozen
from robokin_ros.input_limits import MAX_MODEL_VALUE
from robokin_ros.model.config import keys
from robokin_ros.model.config.frames import read_origin, read_values
from robokin_ros.model.tree import Inertial, Tree
from robokin_ros.parsing.quantities import INERTIA, LINEAR_ACCELERATION, MASS
from robokin_ros.parsing.yaml_document import Section
from robokin_ros.wording import match_name, unknown

GRAVITY = (0.0, 0.0, -9.81)  # [m/s²]

_MOMENTS = (("ixx", "ixy", "ixz"), ("ixy", "iyy", "iyz"), ("ixz", "iyz", "izz"))


@dataclass(frozen=True)
class Payload:
    """A rigid body that is fixed to the link `frame`."""

    frame: str
    inertial: Inertial


def read_gravity(settings: Section) -> FloatArray:
    """Return the acceleration of free fall [m/s²] in the root link."""
    return frozen(
        np.array(read_values(settings, "gravity", "gravity", LINEAR_ACCELERATION, GRAVITY))
    )


def read_payloads(settings: Section, tree: Tree, tip: str | None) -> tuple[Payload, ...]:
    """Read one payload or a list of them. A bare number is a mass, by default at the link `tip`."""
    given = settings.get("payload", [])
    payloads = []
    for entries in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(entries, Section):
            items = entries if isinstance(entries, Mapping) else {"mass": entries}
            entries = Section(settings.location_of("payload"), items)
        payloads.append(_read_payload(entries.keyed("key in payload:", keys.PAYLOAD), tree, tip))
    return tuple(payloads)


def _read_payload(payload: Section, tree: Tree, tip: str | None) -> Payload:
    if "mass" not in payload:
        payload.refuse("mass", "a payload needs a mass, as in payload: {mass: 2kg, frame: tool0}")
    mass = payload.number("mass", "the payload's mass", MASS)
    if not 0 <= mass <= MAX_MODEL_VALUE:
        valid = f"from 0 to {MAX_MODEL_VALUE:g}"
        payload.refuse("mass", f"the payload's mass is {mass:g} kg, but must be {valid}")
    name = payload.text("frame") or tip
    if name is None:
        payload.refuse("frame", "the payload needs a frame, since the robot has no single tip")
    frame = match_name(name, tree.links)
    if frame is None:
        payload.refuse("frame", unknown("frame of the payload", name, tree.links))
    inertial = Inertial(mass, read_origin(payload, "the payload"), _read_tensor(payload))
    if inertial.fault:
        payload.refuse("inertia", f"the payload {inertial.fault}")
    return Payload(frame, inertial)


def _read_tensor(payload: Section) -> FloatArray:
    """Read the entries of a URDF's <inertia>, or a list of the three principal moments."""
    label = "the payload's inertia"
    if not isinstance(payload.get("inertia"), Mapping):
        return frozen(np.diag(read_values(payload, "inertia", label, INERTIA)))
    names = dict.fromkeys(name for row in _MOMENTS for name in row)
    entries = payload.section("inertia").keyed(f"key in {label}:", names)
    values = {name: entries.number(name, f"{name} of {label}", INERTIA) for name in entries}
    if max(map(abs, values.values()), default=0.0) > MAX_MODEL_VALUE:
        payload.refuse("inertia", f"{label} must lie within ±{MAX_MODEL_VALUE:g}")
    return frozen(np.array([[values.get(name, 0.0) for name in row] for row in _MOMENTS]))

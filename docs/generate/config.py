"""The reference of configs and programs, from the keys that their readers accept."""

from collections.abc import Mapping
from dataclasses import fields

from docs.generate.markdown import code, document, table
from robokin_ros.model.config import keys
from robokin_ros.model.config.drives import MotorConfig
from robokin_ros.model.config.encoders import EncoderConfig
from robokin_ros.trajectory.programs.keys import PROGRAM, SEGMENT
from support.public_names import members

_INTRODUCTION = """\
A [config](../own-robot.md#config) holds the settings of a robot that its URDF cannot, and a
[program](../programs.md) holds a motion. Both are YAML files. A number may carry a
[unit](../command.md#units), and a bare one is in SI units. A path is relative to the config."""


def page() -> str:
    """Return the page."""
    general = {key: text for key, text in keys.TOP.items() if key not in keys.PER_JOINT}
    sections = {
        "## A config": ("Every key is optional.", _keys(general)),
        "### Keys for each joint": (
            "Each of these maps joint names to values, as in `home: {joint2: 30deg}`.",
            _keys(keys.PER_JOINT),
        ),
        "### frames": (_each("frame", "makers-arms.md#tools-and-frames"), _keys(keys.FRAME)),
        "### tolerances": (
            "A tolerance that you give also turns off the allowance for "
            "[rounding](../inverse-kinematics.md#rounding).",
            _keys(keys.TOLERANCES),
        ),
        "### payload": (_each("payload", "dynamics.md#gravity-and-payloads"), _keys(keys.PAYLOAD)),
        "### collisions": (
            _keys(keys.COLLISIONS),
            _each("obstacle", "collisions.md"),
            _keys(keys.OBSTACLE),
        ),
        "### transmission": (_each("stage", "drives.md#transmission"), _keys(keys.STAGE)),
        "### encoder": (_each("encoder", "drives.md#encoder"), _fields(EncoderConfig)),
        "### motor": (_each("motor", "drives.md#motor"), _fields(MotorConfig)),
        "### couplings": (_each("coupling", "drives.md#couplings"), _keys(keys.COUPLING)),
        "## A program": ("These keys stand at the top of the file.", _keys(PROGRAM)),
        "### segments": ("Points are given in the chain's base frame.", _keys(SEGMENT)),
    }
    blocks = (block for heading, body in sections.items() for block in (heading, *body))
    return document("Config and program reference", [_INTRODUCTION, *blocks])


def _each(thing: str, guide: str) -> str:
    return f"Each [{thing}](../{guide}) may have these keys."


def _keys(meanings: Mapping[str, str]) -> str:
    return table(["Key", "Meaning"], ((code(key), text) for key, text in meanings.items()))


def _fields(kind: type) -> str:
    meanings = members(kind)
    rows = ((code(f.name), code(f.default), meanings[f.name]) for f in fields(kind))
    return table(["Key", "Default", "Meaning"], rows)

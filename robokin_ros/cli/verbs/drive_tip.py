"""For `robokin drive ROBOT`: drives given by options, and the tip's smallest step and top speed."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.cli import parsing
from robokin_ros.cli.options import at_most_one, text_option
from robokin_ros.drives.drive import Drive
from robokin_ros.drives.joint_bounds import JointBounds
from robokin_ros.drives.problem import NONZERO, POSITIVE, WHOLE, Domain
from robokin_ros.drives.robot_sizing import (
    drives_of,
    encoder_errors,
    greatest_error,
    greatest_speed,
    motor_speed_limits,
    speed_limits,
)
from robokin_ros.model.config.encoders import EncoderConfig
from robokin_ros.parsing.quantities import (
    ANGLE,
    ANGULAR_VELOCITY,
    LENGTH,
    PLAIN,
    Kind,
    joint_kinds,
    rates,
)
from robokin_ros.parsing.vectors import split_vector

if TYPE_CHECKING:
    from robokin_ros.chain import Chain

Direction = Annotated[
    str,
    text_option(
        "--direction",
        "VECTOR",
        "Also give the tip's error, smallest step and greatest speed along this direction of "
        "the base frame.",
    ),
]
Ratios = Annotated[
    str,
    text_option(
        "--ratios", "VECTOR", "Replace the transmissions by these ratios, without backlash."
    ),
]
Counts = Annotated[
    str,
    text_option("--counts", "VECTOR", "Put an encoder with this many counts a turn on each motor."),
]
Steps = Annotated[
    str,
    text_option(
        "--steps", "VECTOR", "Give each joint's motion for one count, in place of --counts."
    ),
]
JointSpeeds = Annotated[
    str,
    text_option(
        "--joint-speeds", "VECTOR", "Find the tip's greatest speed within these joint speeds."
    ),
]
MotorSpeeds = Annotated[
    str,
    text_option(
        "--motor-speeds", "VECTOR", "Find the tip's greatest speed within these motor speeds."
    ),
]

_ROUNDING = 1e-12  # Beside the largest value of a vector, a smaller one is rounding error.


@dataclass(frozen=True)
class GivenStep(Drive):
    """A drive whose encoder is known only by the joint's motion for one count [rad or m]."""

    given_step: float = 0.0

    @property
    def step(self) -> float:
        """The given step."""
        return self.given_step


def given_drives(chain: "Chain", ratios: str, counts: str, steps: str) -> list[Drive]:
    """Return the chain's drives, with the parts replaced that these options give."""
    at_most_one({"--counts": counts, "--steps": steps})
    drives, kinds = drives_of(chain), joint_kinds(chain.kinematics.angular)
    for i, ratio in enumerate(
        _read(chain, ratios, "--ratios", [ANGLE / k for k in kinds], NONZERO)
    ):
        drives[i] = _declared(drives[i], "transmission", ratio=ratio, backlash=0.0)
    for i, count in enumerate(_read(chain, counts, "--counts", [PLAIN] * len(kinds), WHOLE)):
        encoder = EncoderConfig("incremental", pulses=int(count), quadrature=False)
        drives[i] = _declared(drives[i], "encoder", encoder=encoder, second_encoder=None)
    for i, step in enumerate(_read(chain, steps, "--steps", kinds, POSITIVE)):
        on_joint = EncoderConfig(mount="joint")
        drive = _declared(drives[i], "encoder", encoder=on_joint, second_encoder=None)
        drives[i] = GivenStep(**vars(drive), given_step=step)
    return drives


def given_limits(
    chain: "Chain", drives: list[Drive], joint_speeds: str, motor_speeds: str
) -> JointBounds:
    """Return the speed limits that these options give, or else the robot's own."""
    kinds = rates(joint_kinds(chain.kinematics.angular))
    joints = _read(chain, joint_speeds, "--joint-speeds", kinds, POSITIVE)
    motors = _read(chain, motor_speeds, "--motor-speeds", [ANGULAR_VELOCITY] * len(kinds), POSITIVE)
    given = [JointBounds.of_joints(np.array(joints))] if joints else []
    given += [motor_speed_limits(chain, drives, motors)] if motors else []
    return JointBounds.all_of(given) if given else speed_limits(chain, drives)


def figures(
    chain: "Chain", q: FloatArray, direction: str, drives: list[Drive], limits: JointBounds
) -> dict[str, Any]:
    """Return the JSON keys of the tip's greatest speed, and of the figures along a direction."""
    speed, velocities = greatest_speed(chain, q, None, limits)
    report = {"speed_limits": limits.each_alone, "tip_speed": speed, "joint_velocities": velocities}
    if not direction:
        return report
    along = parsing.vector(direction, "--direction", kinds=LENGTH)
    steps = encoder_errors(chain, drives)
    error = greatest_error(chain, q, along, steps)

    def motion(hold: bool) -> dict[str, Any]:
        speed, velocities = greatest_speed(chain, q, along, limits, hold)
        step = greatest_speed(chain, q, along, steps, hold).speed or np.inf
        return {"tip_step": step, "tip_speed": speed, "joint_velocities": velocities}

    errors = {"tip_error": error.distance, "tip_error_by_joint": error.by_joint}
    report["along_direction"] = errors | motion(hold=False)
    if chain.kinematics.task.orientation != "none":
        report["orientation_held"] = motion(hold=True)
    return report


def fields(report: dict[str, Any]) -> dict[str, str]:
    """Return the lines that show those figures, by their labels."""
    lines = {"greatest speed, any direction": _speed(report)}
    if along := report.get("along_direction"):
        shares = _numbers(along["tip_error_by_joint"])
        lines["tip error along the direction"] = f"{along['tip_error']:.6g} m; by joint {shares}"
    for key, words in ("along_direction", "along it"), ("orientation_held", "orientation held"):
        if motion := report.get(key):
            if np.isfinite(motion["tip_step"]):
                lines[f"smallest step detected, {words}"] = f"{motion['tip_step']:.6g} m"
            lines[f"greatest speed, {words}"] = _speed(motion)
    return lines


def _speed(motion: dict[str, Any]) -> str:
    speed, velocities = motion["tip_speed"], motion["joint_velocities"]
    if np.isinf(speed):
        return "unlimited; give --joint-speeds or --motor-speeds"
    if np.isnan(velocities).any():
        return f"at most {speed:.6g} m/s"
    if not speed:
        return "0 m/s: the tip cannot move so"
    return f"{speed:.6g} m/s, with the joints at {_numbers(velocities)}"


def _numbers(values: FloatArray) -> str:
    """Write values to four digits, and as zero where only rounding makes them differ from it."""
    noise = _ROUNDING * np.abs(values).max(initial=0.0)
    return ", ".join(f"{value:.4g}" if abs(value) > noise else "0" for value in values)


def _declared(drive: Drive, part: str, **values: Any) -> Drive:
    return replace(drive, assumed=tuple(name for name in drive.assumed if name != part), **values)


def _read(chain: "Chain", text: str, option: str, kinds: list[Kind], domain: Domain) -> list[float]:
    """Read one value for each joint, or one for all; an option that is left out has none."""
    if not text:
        return []
    if len(items := split_vector(text, option, all_units=True)) == 1:
        text = ", ".join(items * len(kinds))
    return [domain.check(x, option) for x in parsing.vector(text, option, chain.joint_names, kinds)]

"""For `robokin drive ROBOT`: the motors' speeds and torques in a motion, and whether they do."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from robokin_ros.cli.output import print_table, printable
from robokin_ros.drives.drive import Drive
from robokin_ros.drives.motor_loads import loads_on
from robokin_ros.drives.robot_sizing import no_load_speed, peak_speeds
from robokin_ros.errors import ModelError
from robokin_ros.wording import join_with_and, list_names

if TYPE_CHECKING:
    from robokin_ros.trajectory import Trajectory

_RPM = 60 / math.tau  # Of 1 rad/s.
_MOTOR_FIGURES = ("peak_torque", "rms_torque", "peak_voltage")
_IN_WORDS = {
    "peak_torque": "peak",
    "rms_torque": "RMS",
    "peak_voltage": "voltage",
    "peak_effort": "the joint's effort limit",
}

_Motors = dict[str, dict[str, Any]]  # The JSON keys of each, by its joint.


def figures(drives: list[Drive], trajectory: "Trajectory") -> dict[str, Any]:
    """Return the JSON keys of a motion."""
    report = {
        "duration": trajectory.duration,
        "peak_motor_speeds": peak_speeds(drives, trajectory)[: len(drives)],
        "no_load_speeds": [no_load_speed(drive) for drive in drives],
    }
    try:
        loads = loads_on(drives, trajectory)
    except ModelError as error:
        return report | {"motor_loads": None, "why_no_efforts": str(error)}
    motors = {
        name: asdict(load) | {"exceeded": load.exceeded, "strong_enough": load.strong_enough}
        for name, load in loads.items()
    }
    return report | {"motor_loads": motors, "why_no_efforts": None}


def print_speeds(drives: list[Drive], report: dict[str, Any]) -> None:
    """Print each motor's peak speed beside its no-load speed."""
    print(f"\nMotor speeds in a move of {report['duration']:.3f} s")
    peaks, no_load = report["peak_motor_speeds"], report["no_load_speeds"]
    names = [drive.joint.name for drive in drives]
    marks = ["(assumed)" if "motor" in drive.assumed else "" for drive in drives]
    print_table(
        zip(names, peaks, peaks * _RPM, no_load, marks, strict=True),
        ["joint", "peak [rad/s]", "peak [rpm]", "no load [rad/s]", ""],
        decimals=1,
    )


def print_loads(drives: list[Drive], report: dict[str, Any]) -> None:
    """Print the motors that have a rating, and then the joints whose motors have none."""
    if not (motors := report["motor_loads"]):
        print(f"\nThe torques are unknown: {printable(report['why_no_efforts'])}")
        return
    rated = {name: each for name, each in motors.items() if each["limits"].keys() - {"peak_effort"}}
    if rated:
        _print_motors(rated)
    if others := [drive for drive in drives if drive.joint.name not in rated]:
        _print_joints(others, motors)


def _print_motors(motors: _Motors) -> None:
    print("\nMotor torques and voltages")
    header = ["peak [N m]", "limit", "RMS [N m]", "limit", "peak [V]", "limit"]
    rows = (
        [name, *(cell for key in _MOTOR_FIGURES for cell in _with_limit(each, key)), _verdict(each)]
        for name, each in motors.items()
    )
    print_table(rows, ["joint", *header, "strong enough"])
    if any("rms_torque" not in each["limits"] for each in motors.values()):
        print("To judge the RMS, give the motor's continuous_current and torque_constant.")
    _print_assumptions(motors)


def _print_joints(drives: list[Drive], motors: _Motors) -> None:
    print("\nJoints whose motors the config does not rate")
    rows = []
    for drive in drives:
        each, unit = motors[drive.joint.name], "N m" if drive.joint.is_revolute else "N"
        torques = (each["peak_torque"], each["rms_torque"])
        shaft = ["-", "-"] if "transmission" in each["assumed"] else map(_number, torques)
        efforts = [*_with_limit(each, "peak_effort"), _number(each["rms_effort"]), unit]
        rows.append([drive.joint.name, *efforts, *shaft, _verdict(each)])
    header = ["peak", "limit", "RMS", "unit", "motor peak [N m]", "motor RMS [N m]"]
    print_table(rows, ["joint", *header, "strong enough"])


def _print_assumptions(motors: _Motors) -> None:
    for parts in dict.fromkeys(each["assumed"] for each in motors.values() if each["assumed"]):
        names = list_names([name for name, each in motors.items() if each["assumed"] == parts])
        print(printable(f"The torques of {names} assume the default {join_with_and(parts)}."))


def _number(value: float) -> str:
    return "-" if math.isnan(value) else f"{round(value, 9):.4g}"


def _with_limit(motor: dict[str, Any], key: str) -> Iterable[str]:
    return _number(motor[key]), _number(motor["limits"].get(key, math.nan))


def _verdict(motor: dict[str, Any]) -> str:
    """Say by which limits the motor is strong enough, or is not."""
    if motor["strong_enough"] is None:
        return "unknown: no limit on the peak is given"
    word, names = ("no", motor["exceeded"]) if motor["exceeded"] else ("yes", motor["limits"])
    return f"{word}, by {join_with_and(_IN_WORDS[name] for name in names)}"

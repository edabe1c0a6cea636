"""`robokin drive ROBOT`: a chain's drives, the tip error they allow, and their load in a move."""

from typing import TYPE_CHECKING, Annotated, Any

from robokin_ros.arrays import FloatArray
from robokin_ros.cli import parsing
from robokin_ros.cli.chain_output import chain_keys, unused_ratios, warn_of_limits
from robokin_ros.cli.motion_options import Duration, LimitEfforts, MotionOptions, PathKind, Profile
from robokin_ros.cli.options import (
    NOT_GIVEN,
    AsJson,
    ChainOptions,
    Joints,
    at_most_one,
    text_option,
    with_shared_options,
)
from robokin_ros.cli.output import NO_SOLUTION, print_fields, print_json, print_note, print_table
from robokin_ros.cli.verbs import drive_motion, drive_tip
from robokin_ros.cli.verbs.drive_tip import (
    Counts,
    Direction,
    JointSpeeds,
    MotorSpeeds,
    Ratios,
    Steps,
)
from robokin_ros.drives.drive import Drive
from robokin_ros.drives.robot_sizing import by_encoder, encoder_errors, greatest_error, with_coupled
from robokin_ros.errors import PlanningError

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.trajectory import Trajectory

Goals = Annotated[
    list[str],
    text_option(
        "--to",
        "VECTOR",
        "Check the motors on a move from --joints to these joint values. May be repeated.",
    ),
]
Targets = Annotated[
    list[str],
    text_option(
        "--target", "VECTOR", "Check them on a move to these task coordinates. May be repeated."
    ),
]
Cycle = Annotated[
    str, text_option("--program", "FILE", "Check them on the segments and waits of this YAML file.")
]


@with_shared_options
def command(
    options: ChainOptions,
    joints: Joints = "",
    direction: Direction = "",
    ratios: Ratios = "",
    counts: Counts = "",
    steps: Steps = "",
    joint_speeds: JointSpeeds = "",
    motor_speeds: MotorSpeeds = "",
    to: Goals = NOT_GIVEN,
    target: Targets = NOT_GIVEN,
    program: Cycle = "",
    profile: Profile = "",
    path: PathKind = "",
    duration: Duration = "",
    limit_efforts: LimitEfforts = False,
    as_json: AsJson = False,
) -> int:
    """List a robot's drives, their tip error and whether they are strong enough.

    The tip's error, smallest step and greatest speed are taken at --joints, and the motors'
    speeds and torques on a move from there.
    """
    chain = options.chain
    q = parsing.joints(joints, chain)
    drives = drive_tip.given_drives(chain, ratios, counts, steps)
    limits = drive_tip.given_limits(chain, drives, joint_speeds, motor_speeds)
    error = greatest_error(chain, q, None, encoder_errors(chain, drives))
    coupled, coupling = with_coupled(chain, drives)
    report = {
        "ratios": [drive.ratio for drive in drives],
        "steps": [drive.step for drive in drives],
        "second_steps": [d.second_encoder and by_encoder(d)[-1].step for d in drives],
        "drive_coordinates": {
            drive.joint.name: {
                each.joint.name: x for each, x in zip(coupled, row, strict=True) if x
            }
            for drive, row in zip(coupled, coupling.tolist(), strict=True)
        },
        "backlash": [drive.backlash for drive in drives],
        "assumed": [drive.assumed for drive in drives],
        "tip_error": error.distance,
        "tip_angle_error": error.angle,
        "tip_error_by_joint": error.by_joint,
        **drive_tip.figures(chain, q, direction, drives, limits),
    }
    if to or target or program:
        motion = MotionOptions(
            profile=profile, path=path, duration=duration, limit_efforts=limit_efforts
        )
        try:
            trajectory = _plan(chain, q, to, target, program, motion.settings)
        except PlanningError as refusal:
            print_note(f"{refusal.status}: {refusal}")
            return NO_SOLUTION
        report |= drive_motion.figures(drives, trajectory)
    warn_of_limits(chain, q)
    for note in [] if ratios else unused_ratios(chain.robot, chain.joint_names):
        print_note(note)
    if as_json:
        print_json({**report, "joints": q, **chain_keys(chain)})
        return 0
    _print_drives(drives, report)
    if "duration" in report:
        drive_motion.print_speeds(drives, report)
        drive_motion.print_loads(coupled, report)
    return 0


def format_significant(value: Any) -> Any:
    """Write numbers to six significant digits, since a drive's values span many decades."""
    if isinstance(value, list):
        return ", ".join(map(format_significant, value))
    return f"{value + 0.0:.6g}" if isinstance(value, float) else value


def _plan(
    chain: "Chain",
    start: FloatArray,
    goals: list[str],
    targets: list[str],
    program: str,
    settings: dict[str, Any],
) -> "Trajectory":
    from robokin_ros.trajectory import Waypoint, plan, plan_program

    at_most_one({"--to": goals, "--target": targets})
    at_most_one({"--to" if goals else "--target": goals or targets, "--program": program})
    if program:
        return plan_program(chain, program, start=start, **settings)
    waypoints = [Waypoint(joints=parsing.joints(text, chain, "--to")) for text in goals or ()]
    waypoints += [Waypoint(target=parsing.target(text, chain)) for text in targets or ()]
    return plan(chain, waypoints, start=start, **settings)


def _mark(drive: Drive, part: str) -> str:
    return " (assumed)" if part in drive.assumed else ""


def _encoder_cells(drive: Drive) -> list[Any]:
    encoder = f"{drive.encoder.type} on {drive.encoder.mount}{_mark(drive, 'encoder')}"
    kind = ("", "") if isinstance(drive, drive_tip.GivenStep) else (encoder, drive.counts_per_turn)
    return [*kind, f"{drive.step:.4g} {drive.joint.unit}"]


def _print_drives(drives: list[Drive], report: dict[str, Any]) -> None:
    rows = []
    for drive, error in zip(drives, report["tip_error_by_joint"], strict=True):
        unit = "" if drive.joint.is_revolute else " rad/m"
        ratio = format_significant(drive.ratio) + unit + _mark(drive, "transmission")
        first, *others = map(_encoder_cells, by_encoder(drive))
        backlash = f"{drive.backlash:.4g} {drive.joint.unit}"
        rows.append([drive.joint.name, ratio, *first, backlash, f"{error:.4g} m"])
        rows += [["", "", *cells, "", ""] for cells in others]
    print_table(rows, ["joint", "ratio", "encoder", "counts/turn", "step", "backlash", "tip error"])
    print()
    sums = {
        f"the drive of {name} turns": _sum_of(factors)
        for name, factors in report["drive_coordinates"].items()
        if factors != {name: 1}
    }
    worst = f"{report['tip_error']:.4g} m, {report['tip_angle_error']:.4g} rad"
    print_fields({**sums, "tip error, all joints": worst, **drive_tip.fields(report)})


def _sum_of(factors: dict[str, float]) -> str:
    """Write a sum of joints, as in "pitch - 0.5 roll"."""
    terms = (
        f"{'-' if x < 0 else '+'} {'' if abs(x) == 1 else f'{abs(x):.6g} '}{name}"
        for name, x in factors.items()
    )
    return " ".join(terms).removeprefix("+ ")

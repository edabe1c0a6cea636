"""`robokin plan`: a trajectory as a table, CSV or plot."""

import math
import sys
from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.cli import parsing
from robokin_ros.cli.app import Option
from robokin_ros.cli.options import (
    AsJson,
    CollisionSwitch,
    InDegrees,
    PlotFile,
    at_most_one,
    collision_policy,
    count_option,
    text_option,
    with_shared_options,
)
from robokin_ros.cli.output import NO_SOLUTION, print_json, print_note, printable
from robokin_ros.cli.verbs.plan_options import PlanOptions
from robokin_ros.cli.verbs.plan_report import Report
from robokin_ros.errors import InputError, PlanningError
from robokin_ros.input_limits import MAX_TRAJECTORY_SAMPLES
from robokin_ros.parsing.quantities import TIME, joint_kinds

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.collision.policy import Policy
    from robokin_ros.trajectory import Trajectory
    from robokin_ros.trajectory.programs.program import Program

Branch = Annotated[
    int,
    count_option("--branch", "Start on the Nth feasible IK branch, and say how many there are."),
]
Samples = Annotated[
    int, Option("--samples", metavar="N", min=2, help="Print this many rows. Default: 11.")
]
Step = Annotated[
    str, text_option("--step", "TIME", "Print rows this far apart in time, in place of --samples.")
]
TimeLimit = Annotated[
    str,
    text_option(
        "--time-limit", "TIME", "How long the search for each free path may take. Default: 10 s."
    ),
]
Coefficients = Annotated[
    bool, Option("--coefficients", help="Print each phase's times and polynomials.")
]
TipRates = Annotated[bool, Option("--tip-rates", help="Print the tip's velocity and acceleration.")]
AsCsv = Annotated[bool, Option("--csv", help="Print CSV at full precision.")]

_STEP_ROUNDING = 1e-12  # Relative. Keeps a step that divides the duration from adding a row.


@with_shared_options
def command(
    options: PlanOptions,
    branch: Branch = 0,
    samples: Samples = 11,
    step: Step = "",
    coefficients: Coefficients = False,
    tip_rates: TipRates = False,
    collisions: CollisionSwitch = "",
    time_limit: TimeLimit = "",
    degrees: InDegrees = False,
    plot: PlotFile = "",
    as_csv: AsCsv = False,
    as_json: AsJson = False,
) -> int:
    """Compute a trajectory. If it is impossible, say where and why, and exit with status 1."""
    from robokin_ros.trajectory.axes import has_tip

    at_most_one({"--csv": as_csv, "--json": as_json})
    if plot:
        from robokin_ros.view.plots import check_plot_file

        check_plot_file(plot)
    chain = options.limited_chain(degrees)
    if tip_rates and not has_tip(chain):
        raise InputError("--tip-rates needs a robot, or up to three plain axes that are lengths")
    policy = collision_policy(chain.robot, collisions)
    limit = {"time_limit": parsing.number(time_limit, "--time-limit", TIME)} if time_limit else {}
    try:
        branches, program = _plan(options, chain, bool(branch), policy, limit)
    except PlanningError as refusal:
        _print_refusal(refusal, bool(options.program), as_csv, as_json)
        return NO_SOLUTION
    if branch > len(branches):
        raise InputError(f"--branch is {branch}, but only 1 to {len(branches)} are feasible")
    trajectory = branches[max(branch - 1, 0)]
    report = Report(trajectory, _times(trajectory.duration, samples, step), degrees, program)
    if plot:
        from robokin_ros.view.plots import plot_trajectory

        plot_trajectory(trajectory, plot)
    if as_json:
        print_json(report.as_json(coefficients) | ({"branches": len(branches)} if branch else {}))
    elif as_csv:
        report.print_csv(coefficients)
    else:
        which = f", branch {branch} of {len(branches)}" if branch else ""
        print(f"{_describe_motion(options, program)}{which}: {_describe_time(options, trajectory)}")
        report.print_tables(coefficients, tip_rates)
    if excess := "; ".join(report.efforts.excesses.values()):
        print_note(f"{excess}; to keep the effort limits, plan with --limit-efforts")
    return 0


def _plan(
    options: PlanOptions,
    chain: "Chain",
    every_branch: bool,
    policy: "Policy",
    limit: dict[str, float],
) -> tuple[list["Trajectory"], "Program | None"]:
    from robokin_ros.trajectory import Waypoint, plan, plan_branches
    from robokin_ros.trajectory.waypoint import has_free_path

    joints = dict(zip(chain.joint_names, joint_kinds(chain.kinematics.angular), strict=True))
    start, coordinates = (
        Waypoint(**options.start_fields(chain, joints)),
        chain.kinematics.task.labels,
    )
    program = options.read_program(joints, coordinates) if options.program else None
    with program.naming_segments() if program else nullcontext():
        if program:
            waypoints, settings = program.waypoints(), program.settings
        else:
            waypoints = [Waypoint(**fields) for fields in options.waypoints(joints, coordinates)]
            settings = options.settings
        keywords = {"start": start, "path": "joint", **settings, **limit}
        is_free = has_free_path(waypoints, keywords["path"])
        keywords["scene"] = policy.required_scene() if is_free else policy.scene()
        if every_branch:
            return plan_branches(chain, waypoints, **keywords), program
        return [plan(chain, waypoints, **keywords)], program


def _times(duration: float, samples: int, step_text: str) -> FloatArray:
    """Return the time [s] of each row, from 0 to `duration`; `--step` overrides `--samples`."""
    if step_text:
        step = parsing.number(step_text, "--step", TIME)
        if step <= 0:
            raise InputError(f"--step is {step:g}, but must be positive")
        steps = min(duration / step, 1e18)  # ceil() cannot take an overflow to infinity.
        samples = math.ceil(steps * (1 - _STEP_ROUNDING)) + 1
    if samples > MAX_TRAJECTORY_SAMPLES:
        raise InputError(
            f"the table would have {samples} rows, but the limit is {MAX_TRAJECTORY_SAMPLES}"
        )
    if step_text:
        return np.append(np.arange(samples - 1) * step, duration)
    return np.linspace(0, duration, samples)


def _print_refusal(refusal: PlanningError, is_program: bool, as_csv: bool, as_json: bool) -> None:
    if as_json:
        outcome = {"status": refusal.status, "message": str(refusal)}
        segment = {"segment": refusal.waypoint or None} if is_program else {}
        print_json(outcome | {"shortest_duration": refusal.shortest_duration or None} | segment)
    else:
        print(printable(f"{refusal.status}: {refusal}"), file=sys.stderr if as_csv else sys.stdout)


def _describe_motion(options: PlanOptions, program: "Program | None") -> str:
    if program:
        return f"{program.settings['profile']} program"
    path = "arc" if options.has_arc else options.path or "joint"
    return f"{options.profile or 'quintic'} {path} path"


def _describe_time(options: PlanOptions, trajectory: "Trajectory") -> str:
    duration, shortest = trajectory.duration, trajectory.shortest_duration
    if not options.may_have_limits:
        return f"{duration:.6g} s"
    if duration == shortest:
        return f"{duration:.6g} s, the shortest that the limits allow"
    return f"{duration:.6g} s; the limits allow {shortest:.6g} s"

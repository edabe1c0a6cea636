"""`robokin ik`: every joint solution for a target, or why there is none."""

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from robokin_ros.cli import parsing
from robokin_ros.cli.app import Option
from robokin_ros.cli.chain_output import (
    angle_unit,
    beyond_limits,
    chain_keys,
    joint_units,
    print_outcome,
    result_keys,
    shown_joints,
)
from robokin_ros.cli.options import (
    AsJson,
    ChainOptions,
    CollisionSwitch,
    InDegrees,
    OrientationTolerance,
    PlotFile,
    PositionTolerance,
    Target,
    at_most_one,
    collision_policy,
    count_option,
    text_option,
    with_shared_options,
)
from robokin_ros.cli.output import NO_SOLUTION, print_json, print_table
from robokin_ros.errors import InputError
from robokin_ros.parsing.quantities import PLAIN

if TYPE_CHECKING:
    from robokin_ros.analysis.iteration import Iterates
    from robokin_ros.arrays import FloatArray
    from robokin_ros.chain import Chain
    from robokin_ros.ik.result import IKResult

Seed = Annotated[
    str, text_option("--seed", "VECTOR", "List solutions nearest to this first. Default: zeros.")
]
IgnoreLimits = Annotated[
    bool, Option("--ignore-limits", help="Also list solutions beyond the joint limits.")
]
Nearest = Annotated[bool, Option("--nearest", help="Find only the solution nearest to the seed.")]
Samples = Annotated[
    int,
    count_option(
        "--samples", "Also list N samples of each family, which is a continuous set of solutions."
    ),
]
Iterate = Annotated[
    str,
    text_option(
        "--iterate",
        "METHOD",
        "List the steps of a textbook method from --seed: newton or gradient.",
    ),
]
Step = Annotated[
    str,
    text_option(
        "--step",
        "NUMBER",
        "The step size of --iterate. Default: 1 for newton, and 0.1 for gradient.",
    ),
]
Iterations = Annotated[
    int, count_option("--iterations", "Stop --iterate after N steps. Default: 100.")
]


@with_shared_options
def command(
    options: ChainOptions,
    target: Target,
    seed: Seed = "",
    ignore_limits: IgnoreLimits = False,
    nearest: Nearest = False,
    samples: Samples = 0,
    iterate: Iterate = "",
    step: Step = "",
    iterations: Iterations = 0,
    position_tolerance: PositionTolerance = "",
    orientation_tolerance: OrientationTolerance = "",
    collisions: CollisionSwitch = "",
    degrees: InDegrees = False,
    plot: PlotFile = "",
    as_json: AsJson = False,
) -> int:
    """Find every joint solution for a target. Without one, say why and exit with status 1."""
    at_most_one({"--nearest": nearest, "--samples": samples})
    for option, value in {"--nearest": nearest, "--samples": samples, "--plot": plot}.items():
        at_most_one({"--iterate": iterate, option: value})
    if (step or iterations) and not iterate:
        raise InputError("--step and --iterations need --iterate newton or --iterate gradient")
    if plot:
        from robokin_ros.view.plots import check_plot_file, plot_ik

        check_plot_file(plot)
    chain = options.chain
    goal = parsing.target(target, chain)
    start = parsing.joints(seed, chain, "--seed") if seed else None
    search: dict[str, Any] = {"seed": start, "ignore_limits": ignore_limits}
    tolerances = parsing.tolerances(position_tolerance, orientation_tolerance)
    if iterate:
        from robokin_ros.analysis.iteration import iterate_ik

        size = parsing.number(step, "--step", PLAIN) if step else None
        settings = {"step": size, "iterations": iterations or None, **tolerances}
        iterates = iterate_ik(chain, goal, start, method=iterate, **settings)
        if as_json:
            print_json({**vars(iterates), **chain_keys(chain)})
        else:
            _print_iterates(chain, iterates, degrees)
        return 0 if iterates.status == "converged" else NO_SOLUTION
    scene = collision_policy(chain.robot, collisions).scene()
    result = (chain.ik_nearest if nearest else chain.ik)(goal, **search, **tolerances, scene=scene)
    families = chain.ik_family(goal, samples=samples, **search) if samples else []
    if scene:
        families = [free for rows in families if len(free := rows[~scene.collides(chain, rows)])]
    if plot:
        plot_ik(chain, goal, result, plot)
    if as_json:
        print_json(result_keys(chain, result) | ({"families": families} if samples else {}))
    else:
        _print_result(chain, result, degrees)
        for number, family in enumerate(families, 1):
            print(f"\nFamily {number}")
            _print_rows(chain, family, degrees)
    return 0 if len(result.q) else NO_SOLUTION


def _print_result(chain: "Chain", result: "IKResult", degrees: bool) -> None:
    print_outcome(result)
    if len(result.q):
        print()
        remarks = [_remark(chain, result, index) for index in range(len(result.q))]
        _print_rows(chain, result.q, degrees, remarks)
    elif result.closest is not None:
        print("\nClosest configuration within limits")
        _print_rows(chain, result.closest[None], degrees)


def _print_iterates(chain: "Chain", iterates: "Iterates", degrees: bool) -> None:
    from robokin_ros.kinematics.tasks import ANGLES, POSITIONS

    print(f"{iterates.status}: {iterates.message}\n")
    labels = chain.kinematics.task.labels
    units = dict.fromkeys(POSITIONS, " [m]") | dict.fromkeys(ANGLES, f" [{angle_unit(degrees)}]")
    header = [*_joint_header(chain, degrees), *(f"e_{x}{units.get(x, '')}" for x in labels)]
    in_degrees = np.isin(labels, ANGLES) & degrees
    errors = np.where(in_degrees, np.degrees(iterates.errors), iterates.errors)
    columns = shown_joints(chain, iterates.q, degrees), errors, iterates.norms, iterates.singular
    rows = (
        [k, *q, *error, f"{norm:.6e}", "singular" if singular else ""]
        for k, (q, error, norm, singular) in enumerate(zip(*columns, strict=True))
    )
    print_table(rows, ["k", *header, "|e|", ""])


def _remark(chain: "Chain", result: "IKResult", index: int) -> str:
    outside = beyond_limits(chain, result.q[index])
    remarks = [f"{chain.joint_names[i]} beyond limits" for i in outside.nonzero()[0]]
    if result.singular[index]:
        remarks.append("singular")
    if result.freedom[index]:
        remarks.append(f"family of dimension {result.freedom[index]}")
    return ", ".join(remarks)


def _print_rows(
    chain: "Chain", rows: "FloatArray", degrees: bool, remarks: list[str] | None = None
) -> None:
    pairs = zip(shown_joints(chain, rows, degrees), remarks or [""] * len(rows), strict=True)
    print_table(([*row, remark] for row, remark in pairs), [*_joint_header(chain, degrees), ""])


def _joint_header(chain: "Chain", degrees: bool) -> list[str]:
    units = joint_units(chain, degrees)
    return [f"{name} [{unit}]" for name, unit in zip(chain.joint_names, units, strict=True)]

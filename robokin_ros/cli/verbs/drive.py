"""`robokin drive`: sizes one drive from its parameters, or reports on the drives of a robot."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Annotated, Any

from typer.core import TyperGroup

from robokin_ros.cli import parsing
from robokin_ros.cli.app import App, Argument, with_parameters
from robokin_ros.cli.options import NOT_GIVEN, AsJson, text_option
from robokin_ros.cli.output import print_fields, print_json, print_note
from robokin_ros.cli.verbs import drive_report
from robokin_ros.cli.verbs.drive_quantities import ENCODER, MOTOR, RATIO, Quantity, flag, unit
from robokin_ros.drives.encoder_sizing import encoder_results
from robokin_ros.drives.gear_train import GearTrain
from robokin_ros.drives.motor_sizing import motor_results
from robokin_ros.drives.problem import NONZERO
from robokin_ros.errors import InputError
from robokin_ros.parsing.quantities import ANGLE, LENGTH, Kind, UnitError
from robokin_ros.wording import match_name, unknown

_STAGE_VALUES = {
    "gears": ("input_radius", "output_radius"),
    "belt": ("input_radius", "output_radius"),
    "harmonic": ("flexspline_teeth", "circular_spline_teeth"),
    "screw": ("lead",),
    "rack": ("radius",),
}

_Verb = Callable[..., None]


class _RobotByDefault(TyperGroup):
    """Reads `robokin drive scara` as `robokin drive robot scara`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, "-h", "--help"):
            args = ["robot", *args]
        return super().parse_args(ctx, args or ["--help"])


app = App(
    cls=_RobotByDefault,
    help="Size motors, gears and encoders.\n\n"
    "`robokin drive ROBOT` is short for `robokin drive robot ROBOT`.",
)
app.command("robot")(drive_report.command)

_STAGES = (
    "The stages from the motor to the link. Each is a ratio, gears=IN:OUT or belt=IN:OUT (teeth "
    "or radii), harmonic=FLEXSPLINE[:CIRCULAR] (teeth), screw=LEAD or rack=RADIUS. "
    "One value may be x, to solve for it."
)
Stages = Annotated[list[str], Argument("[STAGE ...]", _STAGES)]
Total = Annotated[
    str, text_option("--ratio", "N", "The ratio of all stages together, from which x follows.")
]
Shaft = Annotated[
    str,
    text_option(
        "--shaft",
        "SHAFT",
        "Where the encoder sits: motor, link, or the number of stages before it. Default: motor.",
    ),
]


def _with_options(quantities: Mapping[str, Quantity]) -> Callable[[_Verb], _Verb]:
    """Give a verb one option for each quantity, in place of its last parameter `**texts`."""

    def decorate(verb: _Verb) -> _Verb:
        *own, rest = inspect.signature(verb).parameters.values()
        options = [
            inspect.Parameter(
                name,
                rest.KEYWORD_ONLY,
                default="",
                annotation=Annotated[str, text_option(flag(name), each.symbol, each.help)],
            )
            for name, each in quantities.items()
        ]
        return with_parameters(verb, options + own)

    return decorate


@app.command("ratio")
def ratio_command(
    stages: Annotated[list[str], Argument("STAGE ...", _STAGES)],
    ratio: Total = "",
    as_json: AsJson = False,
) -> None:
    """Find the ratio of transmission stages in series, or one value x of a stage."""
    train = _train(stages)
    given = _read({"ratio": RATIO}, {"ratio": ratio}, train.linear).get("ratio")
    total = train.ratio(given if given is None else NONZERO.check(given, "--ratio"), "--ratio")
    if total is None:
        raise InputError("x follows from the ratio of all stages: also give --ratio")
    results = {"stage_ratios": train.sizes(total), "ratio": abs(total), "reverses": total < 0}
    _print_results(train.unknown(total) | results, {}, train.linear, as_json)


@app.command("motor")
@_with_options(MOTOR)
def motor_command(stages: Stages = NOT_GIVEN, as_json: AsJson = False, **texts: str) -> None:
    """Solve a motor and its load for whatever is unknown.

    Give any of the quantities. Where they leave it open, there is no friction, loss or load, the
    inertias are matched, and the speed is steady.
    """
    train = _train(stages)
    given, linear = _given(MOTOR, texts, train)
    hidden = given.keys() - {"ratio", "motor_inertia"}  # These two are shown, given or matched.
    _print_results(motor_results(train, given, flag), hidden, linear, as_json)


@app.command("encoder")
@_with_options(ENCODER)
def encoder_command(
    stages: Stages = NOT_GIVEN, shaft: Shaft = "motor", as_json: AsJson = False, **texts: str
) -> None:
    """Solve an encoder's counts, resolution and speed for whatever is unknown.

    Give any of the quantities. Where they leave it open, the ratio is 1.
    """
    train = _train(stages)
    if _is_link_resolution(texts, train):
        texts["link_resolution"], texts["tip_resolution"] = texts["tip_resolution"], ""
    given, linear = _given(ENCODER, texts, train)
    _print_results(encoder_results(train, shaft, given, flag), given, linear, as_json)


def _is_link_resolution(texts: Mapping[str, str], train: GearTrain) -> bool:
    """Return whether `--tip-resolution` is an angle, or is that of a link that slides."""
    if not texts["tip_resolution"] or texts["link_resolution"]:
        return False
    if train.linear:
        return not texts["link_length"]
    return _fits(texts["tip_resolution"], ANGLE) and not _fits(texts["tip_resolution"], LENGTH)


def _fits(text: str, kind: Kind) -> bool:
    try:
        parsing.number(text, "--tip-resolution", kind)
    except UnitError:
        return False
    return True


def _given(
    quantities: Mapping[str, Quantity], texts: Mapping[str, str], train: GearTrain
) -> tuple[dict[str, float], bool]:
    """Return the given values, and whether the link slides, which without stages units tell."""
    try:
        return _read(quantities, texts, train.linear), train.linear
    except UnitError:
        if not train.stages:
            with suppress(UnitError):
                return _read(quantities, texts, linear=True), True
        raise


def _read(
    quantities: Mapping[str, Quantity], texts: Mapping[str, str], linear: bool
) -> dict[str, float]:
    return {
        name: parsing.number(texts[name], flag(name), quantity.kind(linear))
        for name, quantity in quantities.items()
        if texts[name]
    }


def _train(words: list[str] | None) -> GearTrain:
    return GearTrain([_stage(word) for word in words] if words else None)


def _stage(word: str) -> dict[str, Any]:
    """Turn `100` or `gears=20:60` into the stage of a config."""
    name, *values = re.split(r":?=|:", word)
    if not values:
        return {"ratio": name}
    kind = match_name(name, _STAGE_VALUES)
    if not kind:
        raise InputError(unknown("kind of stage", name, _STAGE_VALUES))
    keys = _STAGE_VALUES[kind]
    if len(values) > len(keys):
        raise InputError(f"{word!r} has {len(values)} values, but takes {' and '.join(keys)}")
    return {"type": kind, **dict(zip(keys, values, strict=False))}


def _print_results(
    results: dict[str, Any], hidden: Collection[str], linear: bool, as_json: bool
) -> None:
    """Print the results, with one value for each solution. Only JSON has the hidden ones."""
    for note in results.get("notes", ()):
        print_note(note)
    if as_json:
        print_json(results)
        return
    fields = {}
    for name in results:
        if name not in (*hidden, "assumed", "notes", "alternatives"):
            solutions = (results, *results.get("alternatives", ()))
            values = (drive_report.format_significant(each.get(name, "any")) for each in solutions)
            first, *others = dict.fromkeys(values)
            shown = " or ".join(map(str, (first, *others))) if others else first
            fields[name.replace("_", " ") + unit(name, linear)] = shown
    if results.get("assumed"):
        fields["assumed"] = ", ".join(results["assumed"])
    print_fields(fields)

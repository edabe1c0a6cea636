"""The entry point: runs one verb, and turns every refusal into one line and an exit status."""

import logging
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from importlib import import_module

import typer

from robokin_ros.cli.app import App
from robokin_ros.cli.output import print_note
from robokin_ros.errors import InputError, RobokinError

# A verb is the module of that name in `verbs/`. Only the one asked for is imported.
VERBS = {
    "robots": "List the built-in robots.",
    "check": "Describe a robot and the IK method that it gets.",
    "init": "Write a config for a robot, to keep and to edit.",
    "fk": "Find the tip's pose for given joint values.",
    "ik": "Find every joint solution for a target, or why there is none.",
    "collisions": "Check a configuration against the robot itself and its obstacles.",
    "jacobian": "Analyse the Jacobian: rank, subspaces, velocities and forces.",
    "explain": "Derive the kinematics symbolically, as text or LaTeX.",
    "workspace": "Measure the primary and secondary workspace.",
    "plan": "Compute a trajectory, as a table or a plot.",
    "rotation": "Check, compose and convert rotations.",
    "transform": "Compose and invert rigid transforms, in numbers or symbols.",
    "drive": "Size motors, gears and encoders.",
    "dh": "Derive, draw or check the DH table of a chain.",
    "urdf": "Write a DH table or any other description as URDF.",
    "up": "Start the ROS 2 nodes for a robot.",
    "move": "Send a goal to the running robot.",
}
_OVERVIEW = """\
Usage: robokin VERB ROBOT [NAME:=VALUE ...] [OPTIONS]

  Kinematics, trajectories and encoder readings for any URDF.
  ROBOT is a built-in name, a URDF, xacro or DH file, or a package's folder.

Verbs:
{verbs}

Example: robokin ik planar_prr --target "0.3, 0.7, pi/3"
`robokin VERB --help` lists the options of a verb."""

BAD_INPUT = 2
INTERRUPTED, PIPE_CLOSED = 130, 141  # As a shell reports SIGINT and SIGPIPE: 128 + the signal.

# Newer Typer releases carry their own copy of Click, so the class has no one import path.
_UsageError: type[Exception] = next(
    base for base in typer.BadParameter.__mro__ if base.__name__ == "ClickException"
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 0 done, 1 no solution, 2 bad input."""
    _escape_unencodable_output()
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # As after `| head`. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except RobokinError as error:
        return _refuse(str(error))
    except _UsageError as error:
        return _refuse(_describe_usage_error(error))
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED


def _run(words: list[str]) -> int:
    if not words or words[0] in ("-h", "--help", "help"):
        if words[1:]:
            return _run([words[1], "--help"])
        width = max(map(len, VERBS))
        verbs = "\n".join(f"  {verb:<{width}}  {summary}" for verb, summary in VERBS.items())
        print(_OVERVIEW.format(verbs=verbs))
        return 0
    if words[0] == "--version":
        print(f"robokin {_version()}")
        return 0
    verb, *arguments = words
    if verb == "up" or sys.stderr.isatty():
        _announce_compiling()
    status = typer.main.get_command(_app_of(verb)).main(
        arguments, f"robokin {verb}", standalone_mode=False, help_option_names=["-h", "--help"]
    )
    return status if isinstance(status, int) else 0


@cache
def _announce_compiling() -> None:
    """Show the log message that kernels are being compiled, which explains a slow first run."""
    log = logging.getLogger("robokin_ros.jit")
    log.setLevel(logging.INFO)
    log.addHandler(logging.StreamHandler())


def _app_of(verb: str) -> App:
    """Return the verb's `app` if it has sub-commands, or else one made from its `command`."""
    if verb not in VERBS:
        guess = "".join(f"; did you mean {close}?" for close in get_close_matches(verb, VERBS, 1))
        raise InputError(f"{verb!r} is not one of the verbs {', '.join(VERBS)}{guess}")
    module = import_module(f"robokin_ros.cli.verbs.{verb}")
    if hasattr(module, "app"):
        return module.app
    app = App()
    app.command()(module.command)
    return app


def _version() -> str:
    from importlib import metadata

    from robokin_ros.model.packages import package_version

    try:
        return metadata.version("robokin_ros")
    except metadata.PackageNotFoundError:  # A colcon install, or a checkout.
        return ".".join(map(str, package_version("robokin_ros")))


def _describe_usage_error(error: Exception) -> str:
    """Reword Click's error. An unknown option such as -2, -.5 or -pi is from an unquoted vector."""
    message = str(error.format_message())  # type: ignore[attr-defined]
    option = getattr(error, "option_name", "")
    if option[1:2].isdigit() or option in ("-.", "-p"):
        return 'a vector is one argument, so quote it: --joints "0.3, -0.5"'
    context = getattr(error, "ctx", None)
    return message + (f" (see `{context.command_path} --help`)" if context else "")


def _refuse(message: str) -> int:
    print_note(message)
    return BAD_INPUT


def _escape_unencodable_output() -> None:
    """Let Greek letters and accented names pass through a terminal that cannot show them."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")

"""The reference of the command, from the declarations that also make its `--help`."""

from collections.abc import Iterator
from typing import Any

import typer

from docs.generate.markdown import code, document, table, with_code
from robokin_ros.cli.help_text import CHAIN
from robokin_ros.cli.main import VERBS, _app_of

_INTRODUCTION = """\
This page lists every verb and option, as `robokin VERB --help` does. [Using the
command](../command.md) explains numbers, units, exit statuses and JSON."""


def page() -> str:
    """Return the page."""
    commands = {verb: typer.main.get_command(_app_of(verb)) for verb in VERBS}
    verbs = ((f"[`{verb}`](#robokin-{verb})", summary) for verb, summary in VERBS.items())
    shared = dict(commands["fk"].sections()[CHAIN])
    blocks = [_INTRODUCTION, table(["Verb", "Job"], verbs), f"## {CHAIN}"]
    blocks += ["Most verbs take these options.", _options(shared)]
    for verb, command in commands.items():
        blocks += _verb(f"robokin {verb}", command, shared)
    return document("Command reference", blocks)


def _verb(name: str, command: Any, shared: dict[str, str]) -> Iterator[str]:
    yield f"{'#' * len(name.split())} {name}"
    summary, has_launch_arguments, _ = command.help.partition("\b")
    yield with_code(summary.strip())
    if has_launch_arguments:
        yield "The [ROS reference](ros.md#launch-arguments) lists the launch arguments."
    if hasattr(command, "commands"):
        for word, each in command.commands.items():
            yield from _verb(f"{name} {word}", each, shared)
        return
    yield f"```text\n{' '.join([name, *command.collect_usage_pieces(None)])}\n```"
    sections = command.sections()
    common = [form for form, _ in sections.pop(CHAIN, ())]
    yield _options(dict(row for rows in sections.values() for row in rows))
    if common:
        flags = ", ".join(code(form.split()[0]) for form in common)
        which = "all the options" if common == list(shared) else flags
        yield f"It also takes {which} of [{CHAIN.lower()}](#{CHAIN.lower().replace(' ', '-')})."


def _options(rows: dict[str, str]) -> str:
    cells = ((code(form), with_code(text)) for form, text in rows.items())
    return table(["Argument or option", "Meaning"], cells)

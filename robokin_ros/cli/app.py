"""Lets commands declare parameters with `Annotated` even on Typer 0.4, which Ubuntu 22.04 ships."""

import inspect
from collections.abc import Callable
from copy import copy
from functools import wraps
from typing import Any, get_args

import typer

from robokin_ros.cli.help_text import Verb

_Verb = Callable[..., Any]


class App(typer.Typer):
    """A command with plain help, whose parameters are declared with `Annotated`."""

    def __init__(self, **options: Any) -> None:
        super().__init__(add_completion=False, **options)
        self.rich_markup_mode = None

    def command(self, name: str | None = None, **options: Any) -> Callable[[_Verb], _Verb]:  # type: ignore[override]
        """Return the decorator that adds a command."""
        declare = super().command

        def add(verb: _Verb) -> _Verb:
            summary = (verb.__doc__ or "").partition("\n")[0]  # Click would cut it short.
            decorate = declare(name, cls=Verb, short_help=summary, **options)
            return decorate(_with_declarations_as_defaults(verb))

        return add


def Argument(metavar: str, description: str) -> Any:
    """Declare a positional argument, inside `Annotated`. The usage line shows `metavar`."""
    return typer.Argument(..., metavar=metavar, help=description)


def Option(*flags: str, **options: Any) -> Any:
    """Declare an option, inside `Annotated`."""
    return typer.Option(..., *flags, **options)


def with_parameters(function: _Verb, parameters: list[inspect.Parameter]) -> _Verb:
    """Replace the signature that Typer reads from a function by these keyword parameters."""
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    function.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    function.__annotations__ = {each.name: each.annotation for each in parameters}
    return function


def _with_declarations_as_defaults(verb: _Verb) -> _Verb:
    """Turn `x: Annotated[T, Option()] = d` into `x: T = Option(d)`, which every release reads."""

    @wraps(verb)
    def command(**values: Any) -> Any:
        return verb(**values)

    parameters = []
    for parameter in inspect.signature(verb, eval_str=True).parameters.values():
        kind, declaration = get_args(parameter.annotation)
        declaration = copy(declaration)
        if parameter.default is not parameter.empty:
            declaration.default = parameter.default
        parameters.append(parameter.replace(annotation=kind, default=declaration))
    return with_parameters(command, parameters)

"""Parameters that describe themselves and refuse values that they cannot take."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from robokin_ros.errors import InputError, RobokinError
from robokin_ros.wording import shorten, unknown

_KIND_IN_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a finite number",
    str: "text",
    list: "a list",
}


@dataclass(frozen=True)
class Setting:
    """The declaration of a ROS parameter, which has the type of its default.

    Attributes:
        limits: The least and the greatest value of a number.
        choices: The values that a string may take; empty for any.
        on_change: Called with each new value, which it may refuse with a RobokinError, and with
            the old one again if another value of the same request is refused. Without it the
            parameter is read-only.
    """

    name: str
    default: Any
    description: str
    limits: tuple[float, float] | None = None
    choices: Sequence[str] = ()
    on_change: Callable[[Any], object] | None = None

    def checked(self, value: Any) -> Any:
        """Return the value in the parameter's type, or raise InputError."""
        kind = type(self.default)
        if kind is float and type(value) is int:
            value = float(value)
        elif type(value) is bool and "true" in self.choices:  # ROS has read the text as YAML.
            value = str(value).lower()
        elif kind is list and not isinstance(value, str | int | float):
            value = list(value or ())  # ROS turns an empty list into None, and numbers into arrays.
        given = f"parameter {self.name} is {shorten(repr(value))}"
        if type(value) is not kind or (kind is float and not math.isfinite(value)):
            raise InputError(f"{given}, but must be {_KIND_IN_WORDS[kind]}")
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            raise InputError(f"{given}, but must be from {self.limits[0]:g} to {self.limits[1]:g}")
        if self.choices and value not in self.choices:
            raise InputError(unknown(self.name, value, (each or '""' for each in self.choices)))
        return value

    def descriptor(self) -> ParameterDescriptor:
        """Return what `ros2 param describe` shows."""
        descriptor = ParameterDescriptor(
            description=self.description,
            read_only=self.on_change is None,
            dynamic_typing=True,  # A static type would refuse rate:=100 for a float.
        )
        if self.choices:
            descriptor.additional_constraints = f"One of {', '.join(map(repr, self.choices))}"
        if self.limits and isinstance(self.default, float):
            low, high = map(float, self.limits)
            descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
        elif self.limits:
            low, high = map(int, self.limits)
            descriptor.integer_range = [IntegerRange(from_value=low, to_value=high)]
        return descriptor


class Parameters:
    """Declares a node's parameters, and checks and applies each later change."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._settings: dict[str, Setting] = {}
        node.add_on_set_parameters_callback(self._on_set)

    def declare(self, setting: Setting) -> Any:
        """Declare a setting and return its value, or raise InputError if it was given a bad one."""
        node, name = self._node, setting.name
        self._settings.pop(name, None)
        if not node.has_parameter(name):
            # The range comes after our own check, because ours names the valid values.
            node.declare_parameter(name, setting.default, ParameterDescriptor(dynamic_typing=True))
            setting.checked(node.get_parameter(name).value)
            node.set_descriptor(name, setting.descriptor())
        self._settings[name] = setting
        return setting.checked(node.get_parameter(name).value)

    def _on_set(self, parameters: list[Parameter]) -> SetParametersResult:
        """Apply all the values or none: a refusal undoes those before it."""
        settings = self._settings
        try:
            new = {
                p.name: settings[p.name].checked(p.value) for p in parameters if p.name in settings
            }
            with ExitStack() as undo:
                for name, value in new.items():
                    if on_change := settings[name].on_change:
                        old = settings[name].checked(self._node.get_parameter(name).value)
                        on_change(value)
                        undo.callback(on_change, old)
                undo.pop_all()
        except RobokinError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

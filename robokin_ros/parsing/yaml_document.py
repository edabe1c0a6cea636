"""Parses the YAML of configs, DH tables and programs into data that keeps its line numbers."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NoReturn

import yaml

from robokin_ros.errors import InputError, ModelError
from robokin_ros.input_limits import MAX_NESTING, MAX_YAML_VALUES
from robokin_ros.parsing.quantities import Kind, UnitError
from robokin_ros.parsing.vectors import parse_number, split_vector
from robokin_ros.wording import match_name, shorten, unknown

VERSION = 1  # Of the format of configs, DH files and programs.

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_INTEGER = re.compile(r"[+-]?(0|[1-9][0-9]{0,17})")
_DECIMAL = re.compile(r"[+-]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=e))(e[+-]?[0-9]+)?", re.IGNORECASE)
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_UNIT_TAGS = {"!degrees": "deg", "!radians": "rad"}  # As in xacro's own YAML files.
_unit_warnings: ContextVar[list[str] | None] = ContextVar("unit_warnings", default=None)


@contextmanager
def warning_of_units(warnings: list[str]) -> Iterator[None]:
    """Make `Section.number` add to `warnings` where an angle or a length is out of place.

    Stored files with such a value must still open, and keep the value that they always had.
    """
    token = _unit_warnings.set(warnings)
    try:
        yield
    finally:
        _unit_warnings.reset(token)


class Section(dict[str, Any]):
    """A YAML mapping, with typed accessors whose errors name the file and line.

    Attributes:
        location: `file:line` of the mapping.
        locations: `file:line` of each key that was read from a file.
    """

    def __init__(self, location: str, items: Mapping[Any, Any] | None = None) -> None:
        super().__init__({str(key): value for key, value in (items or {}).items()})
        self.location = location
        self.locations: dict[str, str] = {}

    def location_of(self, key: str) -> str:
        """Return `file:line` of a key, or else that of the mapping."""
        return self.locations.get(key, self.location)

    def refuse(self, key: str, problem: str) -> NoReturn:
        """Raise a `ModelError` for a problem with one entry."""
        raise ModelError(f"{self.location_of(key)}: {problem}")

    def check_version(self) -> None:
        """Take out the optional `version`, and refuse one that this release does not read."""
        version = self.pop("version", VERSION)
        if version not in (VERSION, str(VERSION)):
            shown = shorten(repr(version))
            self.refuse("version", f"version is {shown}, but this release reads {VERSION}")

    def keyed(self, kind: str, known: Iterable[str]) -> "Section":
        """Return a copy whose keys are spelt as in `known`, without the entries that are null.

        Raises:
            ModelError: A key is repeated or unknown. The message calls it a `kind`.
        """
        names, result = list(known), Section(self.location)
        for key, value in self.items():
            name = match_name(key, names) or self.refuse(key, unknown(kind, key, names))
            if name in result.locations:
                self.refuse(key, f"{name!r} is given twice")
            result.locations[name] = self.location_of(key)
            if value is not None:
                result[name] = value
        return result

    def section(self, key: str) -> "Section":
        """Return the mapping under a key; an empty one if the key is absent."""
        value = self.get(key)
        if isinstance(value, Section):
            return value
        if value is not None and not isinstance(value, Mapping):
            self.refuse(key, f"{key} must hold 'name: value' entries, not {shorten(repr(value))}")
        return Section(self.location_of(key), value)

    def text(self, key: str) -> str | None:
        """Return the name or word under a key, if there is one."""
        value = self.get(key)
        if isinstance(value, Mapping | list):
            self.refuse(key, f"{key} must be a name, not {shorten(repr(value))}")
        return None if value is None else str(value).strip()

    def number(self, key: str, name: str, kind: Kind) -> float:
        """Return the number under a key, such as `pi/2` or `90deg`; an error calls it `name`."""
        try:
            return parse_number(self[key], name, kind)
        except UnitError as error:
            if (warnings := _unit_warnings.get()) is not None:
                with suppress(InputError):
                    value = parse_number(self[key], name)
                    warnings.append(f"{self.location_of(key)}: {error}; it is read as {value:g}")
                    return value
            self.refuse(key, str(error))
        except InputError as error:
            self.refuse(key, str(error))

    def positive(self, key: str, name: str, kind: Kind) -> float:
        """Return the number under a key, which must be above 0."""
        if (value := self.number(key, name, kind)) <= 0:
            self.refuse(key, f"{name} is {value:g}, but must be above 0")
        return value

    def flag(self, key: str) -> bool:
        """Return the truth value under a key; False if the key is absent."""
        value = self.get(key, False)
        if not isinstance(value, bool):
            self.refuse(key, f"{key} is {shorten(repr(value))}, but must be true or false")
        return value

    def items_of(self, key: str, name: str, count: int, given: Any) -> "Section":
        """Return `count` values by their index, `given` under a key as a list or as text."""
        try:
            items = split_vector(given, name, all_units=True) if isinstance(given, str) else given
        except InputError as error:
            self.refuse(key, str(error))
        items = items.tolist() if hasattr(items, "tolist") else items
        if not isinstance(items, list | tuple) or len(items) != count:
            self.refuse(key, f"{name} must be a list of {count} values, not {shorten(str(given))}")
        return Section(self.location_of(key), dict(enumerate(items)))


class Items(list[Any]):
    """A list that knows its `location`, and the `locations` of its items, as `file:line`."""

    location = ""
    locations: Sequence[str] = ()


def parse_yaml(text: str, label: str) -> Any:
    """Return the data of a YAML text, with each mapping as a `Section`.

    Repeated keys are refused, and YAML 1.1's surprises are left out: `1e-3` is a number, `010`
    is not octal, `1:30` is not 90, and keys are always text.
    """
    has_mixed_indents = all(re.search(f"^{space}", text, re.MULTILINE) for space in " \t")
    text = re.sub(r"[\t\u00a0\u202f]", "  ", text)
    try:
        _check_nesting(text, label)
        return _Builder(label).build(yaml.compose(text, _Loader), 0)
    except yaml.MarkedYAMLError as error:
        line = f":{error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, and not also with tabs" * has_mixed_indents
        raise ModelError(f"{label}{line}: not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise ModelError(f"{label}: not valid YAML: {' '.join(str(error).split())}") from None


def _check_nesting(text: str, label: str) -> None:
    """Refuse deep nesting up front, since it would overflow the stack of the C parser."""
    depth = 0
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_NESTING:
            raise ModelError(f"{label}: nested deeper than the limit of {MAX_NESTING}")


class _Builder:
    """Turns YAML nodes into data, counting them so that aliases cannot multiply without end."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._count = 0

    def build(self, node: yaml.Node | None, depth: int) -> Any:
        self._count += 1
        if self._count > MAX_YAML_VALUES or depth > MAX_NESTING:
            limits = f"{MAX_YAML_VALUES} values or {MAX_NESTING} levels"
            raise ModelError(f"{self._label}: exceeds the limit of {limits}")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            items = Items(self.build(item, depth + 1) for item in node.value)
            items.location = self._location(node)
            items.locations = [self._location(item) for item in node.value]
            return items
        return self._scalar(node) if isinstance(node, yaml.ScalarNode) else None

    def _location(self, node: yaml.Node) -> str:
        return f"{self._label}:{node.start_mark.line + 1}"

    def _mapping(self, node: yaml.MappingNode, depth: int) -> Section:
        section = Section(self._location(node))
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise ModelError(f"{self._location(key_node)}: a key must be a name")
            key, value = key_node.value.strip(), self.build(value_node, depth)
            if key in section.locations:
                raise ModelError(f"{self._location(key_node)}: {shorten(key)!r} is given twice")
            section.locations[key] = self._location(key_node)
            if key.isdigit() and value is None and node.flow_style:  # As in {a: 0,5}.
                section.refuse(key, f"',{key}' looks like a decimal comma; write a decimal point")
            section[key] = value
        merged = section.pop("<<", [])  # YAML's merge key.
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, Section):
                section.refuse("<<", "'<<' must be followed by a mapping")
            section.update({key: value for key, value in defaults.items() if key not in section})
        return section

    def _scalar(self, node: yaml.ScalarNode) -> Any:
        text = node.value
        if node.tag in _UNIT_TAGS:
            return f"({text}) {_UNIT_TAGS[node.tag]}"
        if node.tag.startswith("!") or "python" in node.tag:
            raise ModelError(f"{self._location(node)}: {unknown('tag', node.tag, _UNIT_TAGS)}")
        if node.style:  # Quoted, or a block of text.
            return text
        if _INTEGER.fullmatch(text):
            return int(text)
        if _DECIMAL.fullmatch(text):
            return float(text)
        return None if text.lower() in ("", "~", "null") else _BOOLEANS.get(text.lower(), text)

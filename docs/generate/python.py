"""The reference of the Python API, from its signatures and docstrings."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from docs.generate.markdown import code, document, table
from support import public_names as api

_INTRODUCTION = """\
This page lists every public name. Any other name may change in a later release. [Using the
library](../python.md) is the introduction, and [Conventions](../conventions.md) has the units and
frames. In the shape of an array, n is the number of the chain's joints."""


def page() -> str:
    """Return the page."""
    exports = {part: api.exported(part) for part in api.PARTS}
    seen = [value for names in exports.values() for value in names.values()]
    blocks = [_INTRODUCTION]
    for part, names in exports.items():
        module = api.module_of(part)
        blocks += [f"## {module.__name__}", module.__doc__]
        queue = sorted(names.values(), key=_order)
        for value in queue:  # The classes of results join the queue as they are found.
            blocks += _entry(value, is_exported=value in names.values())
            new = [kind for kind in dict.fromkeys(_results(value)) if kind not in seen]
            seen += new
            queue += new
    return document("Python reference", blocks)


def _order(value: Any) -> tuple[bool, bool]:
    """Put functions first, since users start from them, and errors last."""
    return inspect.isclass(value), inspect.isclass(value) and issubclass(value, Exception)


def _results(value: Any) -> list[type]:
    source = api.static(value)
    if not inspect.isclass(value):
        return api.results(source)
    named = (source.all_members[key] for key in api.members(value) if key in source.all_members)
    return [kind for member in named for kind in _listed_results(member)]


def _listed_results(member: Any) -> list[type]:
    return [kind for kind in api.results(member) if not _is_base_of_exports(kind)]


def _is_base_of_exports(kind: type) -> bool:
    return any(each.__name__ in api.MADE_BY_USERS for each in kind.__subclasses__())


def _entry(value: Any, is_exported: bool) -> Iterator[str]:
    name, source = value.__name__, api.static(value)
    yield f"### {name}"
    if not inspect.isclass(value):
        yield from _function(name, value, source)
        return
    if name in api.MADE_BY_USERS:
        yield _signature(name, value)
    yield from _docstring(source)
    if name in api.MADE_BY_USERS and "__init__" in source.members:
        yield from _docstring(source["__init__"])
    if not is_exported:
        yield "You get it as a result, and do not import it."
    if issubclass(value, Exception):
        yield f"It is a subclass of {' and '.join(code(b.__name__) for b in value.__bases__)}."
    members, found = api.members(value), source.all_members
    if missing := [key for key, text in members.items() if not text]:
        raise ValueError(f"{name} must describe {missing}, or mark them as (internal)")
    methods = [key for key in members if key in found and found[key].is_function]
    attributes = (
        (code(key), f"{text} {_see(found.get(key), name)}")
        for key, text in members.items()
        if key not in methods
    )
    yield table(["Attribute", "Meaning"], attributes)
    for key in methods:
        yield f"#### {name}.{key}"
        yield from _function(key, getattr(value, key), found[key])


def _function(name: str, function: Any, source: Any) -> Iterator[str]:
    yield _signature(name, function)
    yield from _docstring(source)
    yield _see(source, name)


def _signature(name: str, function: Any) -> str:
    text = re.sub(r"^\(self(, )?", "(", str(api.signature(function)))
    return f"```text\n{textwrap.fill(name + text, 88, subsequent_indent='    ')}\n```"


def _see(member: Any, owner: str) -> str:
    kinds = _listed_results(member) if member else []
    names = [kind.__name__ for kind in kinds if kind.__name__ != owner]
    return f"See [`{names[0]}`](#{names[0].lower()})." if names else ""


def _docstring(source: Any) -> Iterator[str]:
    for section in api.sections(source):
        kind, items = section.kind.value, section.value
        if kind == "text":
            yield items
        elif kind == "parameters":
            yield table(["Argument", "Meaning"], ((code(x.name), x.description) for x in items))
        elif kind == "raises":
            yield table(["Raises", "When"], ((code(x.annotation), x.description) for x in items))
        elif kind == "returns":
            text = " ".join(each.description for each in items)
            yield f"It returns {text[0].lower()}{text[1:]}"

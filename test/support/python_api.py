"""Writes the public Python API as one stub module, which griffe can compare with an earlier one.

A class that users reach only as a result is named after the way to it, as `Chain_method`. So the
stub does not change when the package's inner modules are renamed.
"""

import dis
import inspect
import re
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import griffe

import robokin_ros

PARTS = ("", "analysis", "collision", "drives", "geometry", "trajectory")
PACKAGE = Path(robokin_ros.__file__).parent


def stub(manual=None):
    """Return the stub. With the manual's text, members that it never names are left out."""
    exported = {}
    for part in PARTS:
        module = import_module(f"robokin_ros.{part}".rstrip("."))
        exported |= {f"{part or 'rk'}_{name}": getattr(module, name) for name in module.__all__}
    writer = _Writer(exported, manual)
    for name, value in exported.items():
        writer.add(name, value)
    return "\n".join(writer.lines) + "\n"


def code_in(manual):
    """Return the parts of Markdown that are set as code."""
    return "\n".join(re.findall(r"```python.*?```|(?<!`)`[^`\n]+`", manual, re.DOTALL))


def breakages(released, current):
    """Return one line for each way in which a program written for one stub fails on the other."""
    old, new = (griffe.visit("api", Path("api.py"), text) for text in (released, current))
    found = griffe.find_breaking_changes(old, new)
    return [f"{each.obj.path}: {each.kind.value}: {each.old_value}" for each in found]


class _Writer:
    def __init__(self, exported, manual):
        self.lines, self._exported, self._manual = [], list(exported.values()), manual

    def add(self, name, value, within=()):
        if inspect.isclass(value):
            self._add_class(name, value, within)
        else:
            self.lines.append(f"def {name}{_signature(value)}: ...")
            self._add_results(name, _static(value), within)

    def _add_class(self, name, kind, within):
        bases = [base.__name__ for base in kind.__mro__[1:-1] if issubclass(kind, Exception)]
        self.lines += [f"class {name}:", *(f"    is_a_{base}: object" for base in bases), "    ..."]
        if hasattr(kind, "_fields") and not kind._field_defaults:  # It may be unpacked.
            self.lines.append(f"    def unpacked({', '.join(kind._fields)}): ...")
        if not within and not bases and self._is_named(f"{kind.__name__}\\("):
            self.lines.append(f"    def __init__{_signature(kind)}: ...")
        described = _static(kind).all_members
        keys = [
            key
            for key in sorted({*described, *_set_by_init(kind)})
            if not key.startswith("_") and self._is_named(rf"{key}\b")
            if not _is_internal(described.get(key))
        ]
        for key in keys:
            is_method = key in described and described[key].is_function
            line = f"def {key}{_signature(getattr(kind, key))}: ..." if is_method else None
            self.lines.append(f"    {line or f'{key}: object'}")
        for key in (key for key in keys if key in described):
            self._add_results(f"{name}_{key}", described[key], (*within, kind))

    def _add_results(self, name, member, within):
        annotation = member.returns if member.is_function else getattr(member, "annotation", None)
        parts = annotation.iterate(flat=True) if isinstance(annotation, griffe.Expr) else ()
        for path in (getattr(part, "canonical_path", "") for part in parts):
            kind = resolve_name(path) if path.startswith("robokin_ros.") else None
            if type(kind) is type and kind not in (*self._exported, *within):
                self.add(f"{name}_result", kind, (*within, kind))

    def _is_named(self, pattern):
        return self._manual is None or re.search(rf"(?<!\w){pattern}", self._manual)


@cache
def _package():
    return griffe.load("robokin_ros", search_paths=[PACKAGE.parent], allow_inspection=False)


def _static(value):
    """Return griffe's reading of the source, which has the annotations resolved."""
    return _package()[f"{value.__module__}.{value.__qualname__}".removeprefix("robokin_ros.")]


def _set_by_init(kind):
    steps = dis.get_instructions(kind.__init__) if inspect.isfunction(kind.__init__) else ()
    return {step.argval for step in steps if step.opname == "STORE_ATTR"}


def _signature(function):
    parameters = [
        each.replace(annotation=each.empty, default=_literal(each.default))
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(parameters))


def _literal(default):
    plain = default is inspect.Parameter.empty or isinstance(default, int | float | str | tuple)
    return default if plain or default is None else repr(default)


def _is_internal(member):
    return member is not None and member.docstring and "(internal)" in member.docstring.value

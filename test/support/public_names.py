"""Finds the public Python API, for its reference in the manual and for the records of releases.

It is what the parts export, with the members of those classes and of their results. A member is
not public if its name starts with an underscore, or if its description says "(internal)".
"""

import dis
import inspect
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import griffe

import robokin_ros

PARTS = ("", "trajectory", "collision", "drives", "geometry", "analysis")
# Users get the other classes only as results, so those constructors may change.
MADE_BY_USERS = ("Box", "Cylinder", "Emulator", "Faults", "Mesh", "Scene", "Sphere", "Waypoint")


def module_of(part):
    return import_module(f"robokin_ros.{part}".rstrip("."))


def exported(part):
    return {name: getattr(module_of(part), name) for name in module_of(part).__all__}


def members(kind):
    """Return each public member's description by its name; empty where there is none."""
    source, described = static(kind).all_members, {}
    for base in (each for each in kind.__mro__[::-1] if _is_ours(each)):
        for section in sections(static(base), "attributes"):
            described |= {each.name: each.description for each in section.value}
    methods = (each for each in vars(kind).values() if inspect.isfunction(each))
    names = {*source, *_stored_by(kind.__init__), *(described.keys() & _stored_by(*methods))}
    found = {name: described[name] for name in described if name in names}
    for name in [*source, *sorted(names)]:
        docstring = source[name].docstring if name in source else None
        found.setdefault(name, docstring.value if docstring else "")
    return {k: text for k, text in found.items() if k[0] != "_" and "(internal)" not in text}


def results(member):
    """Return the classes of ours in the type of an attribute, or in what a function returns."""
    annotation = member.returns if member.is_function else getattr(member, "annotation", None)
    parts = annotation.iterate(flat=True) if isinstance(annotation, griffe.Expr) else ()
    paths = (getattr(part, "canonical_path", "") for part in parts)
    found = (resolve_name(path) for path in paths if path.startswith("robokin_ros."))
    return [kind for kind in found if type(kind) is type]


def signature(function):
    """Return the signature without types, and with defaults that can be written in a file."""
    parameters = [
        each.replace(annotation=each.empty, default=_literal(each.default))
        for each in inspect.signature(function).parameters.values()
    ]
    return inspect.Signature(parameters)


def static(value):
    """Return griffe's reading of the source, which has the annotations resolved."""
    return _package()[f"{value.__module__}.{value.__qualname__}".removeprefix("robokin_ros.")]


def sections(source, kind=None):
    """Return the sections of a docstring: all, or those of a kind such as "attributes"."""
    parsed = source.docstring.parse("google", warnings=False) if source.docstring else []
    return [section for section in parsed if kind in (None, section.kind.value)]


@cache
def _package():
    root = Path(robokin_ros.__file__).parents[1]
    return griffe.load("robokin_ros", search_paths=[root], allow_inspection=False)


def _is_ours(kind):
    return kind.__module__.startswith("robokin_ros.")


def _stored_by(*functions):
    steps = (s for f in functions if inspect.isfunction(f) for s in dis.get_instructions(f))
    return {step.argval for step in steps if step.opname == "STORE_ATTR"}


def _literal(default):
    plain = default is inspect.Parameter.empty or isinstance(default, int | float | str | tuple)
    return default if plain or default is None else repr(default)

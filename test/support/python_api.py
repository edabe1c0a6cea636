"""Writes the public Python API as one stub module, which griffe can compare with an earlier one.

A class that users reach only as a result is named after the way to it, as `Chain_method`. So the
stub does not change when the package's inner modules are renamed.
"""

import inspect
from pathlib import Path

import griffe

from support.public_names import MADE_BY_USERS, PARTS, exported, members, results, signature, static


def stub():
    names = {f"{p or 'rk'}_{name}": value for p in PARTS for name, value in exported(p).items()}
    writer = _Writer(list(names.values()))
    for name, value in names.items():
        writer.add(name, value)
    return "\n".join(writer.lines) + "\n"


def breakages(released, current):
    """Return one line for each way in which a program written for one stub fails on the other."""
    old, new = (griffe.visit("api", Path("api.py"), text) for text in (released, current))
    found = griffe.find_breaking_changes(old, new)
    return [f"{each.obj.path}: {each.kind.value}: {each.old_value}" for each in found]


class _Writer:
    def __init__(self, exported):
        self.lines, self._exported = [], exported

    def add(self, name, value, within=()):
        if inspect.isclass(value):
            self._add_class(name, value, within)
        else:
            self.lines.append(f"def {name}{signature(value)}: ...")
            self._add_results(name, static(value), within)

    def _add_class(self, name, kind, within):
        bases = [base.__name__ for base in kind.__mro__[1:-1] if issubclass(kind, Exception)]
        self.lines += [f"class {name}:", *(f"    is_a_{base}: object" for base in bases), "    ..."]
        if hasattr(kind, "_fields") and not kind._field_defaults:  # It may be unpacked.
            self.lines.append(f"    def unpacked({', '.join(kind._fields)}): ...")
        if kind.__name__ in MADE_BY_USERS:
            self.lines.append(f"    def __init__{signature(kind)}: ...")
        source, keys = static(kind).all_members, sorted(members(kind))
        for key in keys:
            is_method = key in source and source[key].is_function
            line = f"def {key}{signature(getattr(kind, key))}: ..." if is_method else None
            self.lines.append(f"    {line or f'{key}: object'}")
        for key in (key for key in keys if key in source):
            self._add_results(f"{name}_{key}", source[key], (*within, kind))

    def _add_results(self, name, member, within):
        for kind in results(member):
            if kind not in (*self._exported, *within):
                self.add(f"{name}_result", kind, (*within, kind))

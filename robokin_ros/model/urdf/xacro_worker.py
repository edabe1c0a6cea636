"""Runs the xacro library with our decoding, package lookup and line numbers.

Only the standard library, xacro and small modules of ours are imported here, because this is
also the program of the child process in which a user's file is expanded.
"""

import json
import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from xml.dom import minidom
from xml.etree import ElementTree

import xacro
import xacro.substitution_args

from robokin_ros.errors import ModelError
from robokin_ros.input_limits import MAX_FILE_BYTES, MAX_XACRO_MEMORY_BYTES, MAX_XACRO_SECONDS
from robokin_ros.model.packages import find_package, source_of
from robokin_ros.parsing.files import read_text
from robokin_ros.parsing.xml_document import Document, location_of
from robokin_ros.wording import shorten

_NAMESPACE = "http://www.ros.org/wiki/xacro"
_MAX_SUSPECTS = 3  # Of the arguments that an error names: those read last.
_xacro_lock = threading.Lock()  # The library keeps its state in module variables.


class Expansion(NamedTuple):
    """URDF text, `file:line` of each of its elements, and the value of each argument."""

    text: str
    locations: list[str]
    arguments: dict[str, str]


class _RecordedArguments(dict[str, str]):
    """Xacro's argument table.

    Attributes:
        known: Each name that any file declares or reads.
        defaulted: Those that were not given, and were read.
    """

    def __init__(self, given: dict[str, str]) -> None:
        super().__init__(given)
        self.known: dict[str, None] = {}
        self.defaulted: dict[str, None] = {}
        self._given = set(given)

    def __contains__(self, name: object) -> bool:
        self.known[str(name)] = None
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        self.known[name] = None
        if name not in self._given:
            self.defaulted[name] = None
        return super().__getitem__(name)


class _CopyUserData:
    """A DOM user-data handler: a macro's expansion inherits the locations of its body."""

    def handle(self, _operation: int, key: str, data: str, _source: Any, copy: Any) -> None:
        copy.setUserData(key, data, self)


def expand(path: str, given: dict[str, str]) -> Expansion:
    """Expand a xacro file in this process."""
    arguments = _RecordedArguments(given)
    with _xacro_lock, _patched_xacro(Path(path).parent):
        try:
            xacro.init_stacks(path)
            document = _parse(None, path)
            xacro.process_doc(document, mappings=arguments)
        except Exception as error:  # An expression in the file may raise anything.
            raise ModelError(_describe_error(error, path, arguments)) from None
    text = document.toprettyxml(indent="  ")
    if len(text) > MAX_FILE_BYTES:
        raise ModelError(f"{path}: expands to more than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    locations = [node.getUserData("location") or "" for node in document.getElementsByTagName("*")]
    return Expansion(text, locations, {name: arguments.get(name, "") for name in arguments.known})


@contextmanager
def _patched_xacro(folder: Path) -> Iterator[None]:
    """Make xacro parse files with `_parse`, and also look around `folder` for `$(find pkg)`."""

    def find(name: str) -> str:
        package = find_package(name, folder)
        if package is None:
            raise ModelError(
                f"$(find {name}): the package is neither in the ament index nor in the folders "
                f"around {folder.absolute()}; source its workspace, or put it beside this one"
            )
        return str(package)

    def absolute(name: str) -> str:
        return str(source_of(Path(originals[2](name))))

    originals = xacro.parse, xacro.substitution_args._eval_find, xacro.abs_filename_spec
    xacro.parse, xacro.substitution_args._eval_find = _parse, find
    xacro.abs_filename_spec = absolute
    try:
        yield
    finally:
        xacro.parse, xacro.substitution_args._eval_find, xacro.abs_filename_spec = originals


def _parse(_stream: None, filename: str) -> minidom.Document:
    """Stand in for `xacro.parse`, and attach `file:line` to each DOM element."""
    if not Path(filename).exists():  # In this form xacro passes over an optional include.
        xacro.filestack.pop()
        raise xacro.XacroException("cannot include", exc=OSError(f"{filename}: no such file"))
    root = Document(read_text(filename), filename).root
    root.set("xmlns:xacro", _NAMESPACE)
    document = minidom.parseString(ElementTree.tostring(root, "unicode"))
    for node, element in zip(document.getElementsByTagName("*"), root.iter(), strict=True):
        node.setUserData("location", location_of(element), _CopyUserData())
    return document


def _describe_error(error: BaseException, path: str, arguments: _RecordedArguments) -> str:
    """Return one line that says where xacro was, and the innermost cause."""
    location, owner = path, ""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        node = frame.f_locals.get("node")
        if isinstance(node, minidom.Element):
            location = node.getUserData("location") or location
            if node.tagName in ("joint", "link"):
                owner = f"{node.tagName} {shorten(node.getAttribute('name'))!r}: "
    cause = error
    while inner := getattr(cause, "exc", None):
        cause = inner
    if isinstance(cause, MemoryError):
        reason = f"needs more than the limit of {MAX_XACRO_MEMORY_BYTES // 2**20} MiB to expand"
    elif isinstance(cause, RecursionError):
        reason = "a macro or an include calls itself without end"
    else:
        reason = str(cause if isinstance(cause, ModelError) else error)
    advice = _advice(reason, arguments)
    return f"{location}: {owner}{shorten(' '.join(reason.split()), 500)}{advice}"


def _advice(reason: str, arguments: _RecordedArguments) -> str:
    """Name the arguments left out that may have caused an error: without a value, or in it."""
    values = {name: arguments.get(name) for name in arguments.defaulted}
    words = set(re.split(r"[\s/'\"]", reason))
    lacking = [name for name, value in values.items() if value is None]
    suspects = [name for name, value in values.items() if not value or value in words]
    given = " ".join(f"{name}:=VALUE" for name in lacking or suspects[-_MAX_SUSPECTS:])
    if lacking:
        return f"; give the argument as {given}"
    return f"; the file may need an argument whose default does not work: {given}" if given else ""


def main() -> None:
    """Run as the child process: limit memory and CPU time, then expand the request on stdin."""
    with suppress(ImportError):  # Windows has no such limits; the parent's timeout remains.
        import resource

        for kind, limit in (
            (resource.RLIMIT_CORE, 0),
            (resource.RLIMIT_CPU, MAX_XACRO_SECONDS),
            (resource.RLIMIT_AS, MAX_XACRO_MEMORY_BYTES),
        ):
            with suppress(ValueError, OSError):  # A lower limit is already in force.
                resource.setrlimit(kind, (limit, limit))
    reply: dict[str, Any]
    try:
        reply = {"expansion": expand(*json.load(sys.stdin))}
    except ModelError as error:
        reply = {"error": str(error)}
    print("\n" + json.dumps(reply))

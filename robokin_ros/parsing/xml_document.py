"""Parses XML within size limits and without entities, and records each element's file and line."""

import re
from collections.abc import Iterable
from xml.etree import ElementTree
from xml.parsers import expat

from robokin_ros.errors import ModelError
from robokin_ros.input_limits import MAX_FILE_BYTES, MAX_NESTING, MAX_XML_ELEMENTS

# The tags and attributes of URDF and xacro are read in any letter case; others stay as written.
_KEYWORDS = frozenset(
    """robot link joint origin parent child axis limit mimic visual collision inertial geometry
    material color box cylinder sphere mesh mass inertia name type xyz rpy quat_xyzw lower upper
    effort velocity acceleration multiplier offset size radius length filename scale rgba value
    ixx ixy ixz iyy iyz izz version default params xmlns:xacro xacro:arg xacro:property
    xacro:macro xacro:include xacro:if xacro:unless xacro:insert_block""".split()  # noqa: SIM905
)
_OPAQUE_TAGS = ("gazebo", "ros2_control", "transmission")  # Their content is left as written.
_DECLARATION = re.compile(r"\A[\s\ufeff]*(<\?xml\s[^>]*>)?", re.IGNORECASE)
# TinyXML-2 keeps tabs and line breaks in a value, and refuses most processing instructions.
_NOT_PORTABLE = re.compile(r"""=\s*(?:"[^"<\t\n\r]*|'[^'<\t\n\r]*)[\t\n\r]|<\?""")


class Element(ElementTree.Element):
    """An element with its `location`, as `file:line`."""

    location = ""


class Document:
    """Parsed XML.

    Attributes:
        root: The outermost element.
        text: The source without its declaration, which may name an encoding it no longer has.
        is_portable: Whether ROS's XML parser finds the same elements and values in `text`.
    """

    def __init__(
        self, text: str, label: str, locations: Iterable[str] = (), keywords: Iterable[str] = ()
    ) -> None:
        """Parse text from the file `label`.

        `locations` has the `file:line` of each element in document order, for text that was
        generated from other files. An empty entry keeps the element's own. `keywords` are a
        format's tags and attributes beyond those of URDF.
        """
        if len(text) > MAX_FILE_BYTES:
            raise ModelError(f"{label}: larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
        self.text = _make_well_formed(text)
        self.is_portable = not _NOT_PORTABLE.search(self.text)
        self._label = label
        self._keywords = _KEYWORDS.union(keywords)
        self._locations = iter(locations)
        self._open_tags: list[str] = []
        self._count = 0
        self._builder = ElementTree.TreeBuilder(element_factory=Element)
        self._parser = expat.ParserCreate()
        self.root = self._parse()

    def _parse(self) -> ElementTree.Element:
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = lambda _: self._builder.end(self._open_tags.pop())
        self._parser.CharacterDataHandler = self._builder.data
        self._parser.StartDoctypeDeclHandler = self._doctype
        try:
            self._parser.Parse(self.text, True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            inside = f" inside <{self._open_tags[-1]}>" if self._open_tags else ""
            location = f"{self._label}:{error.lineno}"
            raise ModelError(f"{location}: not valid XML: {reason}{inside}") from None
        except UnicodeError:
            raise ModelError(f"{self._label}: not valid Unicode text") from None
        return self._builder.close()

    def _here(self) -> str:
        return f"{self._label}:{self._parser.CurrentLineNumber}"

    def _doctype(self, _name: str, _system: str | None, _public: str | None, subset: int) -> None:
        if subset:  # The internal subset, where entities are declared.
            raise ModelError(
                f"{self._here()}: XML entities and other DOCTYPE declarations are refused; "
                "use xacro properties"
            )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if self._count > MAX_XML_ELEMENTS:
            raise ModelError(f"{self._here()}: more than the limit of {MAX_XML_ELEMENTS} elements")
        if len(self._open_tags) >= MAX_NESTING:
            raise ModelError(f"{self._here()}: nested deeper than the limit of {MAX_NESTING}")
        if not any(name in _OPAQUE_TAGS for name in self._open_tags):
            tag = self._lower_keyword(tag)
            if tag in self._keywords:  # The parameters of a macro call keep their case.
                attributes = {self._lower_keyword(key): value for key, value in attributes.items()}
        self._open_tags.append(tag)
        element = self._builder.start(tag, attributes)
        assert isinstance(element, Element)
        element.location = next(self._locations, "") or self._here()

    def _lower_keyword(self, word: str) -> str:
        """Return a keyword in lower case, and any other word unchanged."""
        if word in self._keywords or word.lower() not in self._keywords:
            return word
        self.is_portable = False
        return word.lower()


def location_of(element: ElementTree.Element) -> str:
    """Return `file:line` of an element of a `Document`."""
    return getattr(element, "location", "")


def _make_well_formed(text: str) -> str:
    """Drop the declaration, and split each `--` in a comment, which ROS accepts and expat does not.

    Line numbers do not change.
    """
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
    first, *rest = text.split("<!--")
    pieces = [first]
    in_comment = False
    for piece in rest:
        comment, end, after = piece.partition("-->")
        escaped = re.sub(r"-(?=-|\Z)", "- ", comment)
        pieces += ["<!- - " if in_comment else "<!--", escaped, end, after]
        in_comment = not end
    return "".join(pieces)

"""What the text of a xacro file tells without expanding it."""

import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from robokin_ros.errors import ModelError
from robokin_ros.parsing.files import read_text
from robokin_ros.parsing.xml_document import Document

_DECLARATION = "xmlns:xacro"
_MAX_FILES = 500  # Bounds a search that starts in a large folder.
_PLACES = ("*.xacro", "*/*.xacro", "*/*/*.xacro")


def is_xacro(path: Path, text: str) -> bool:
    """Only a real declaration counts, so that a name or a comment cannot start an expansion."""
    if path.suffix.lower() == ".xacro":
        return True
    return _DECLARATION in text.lower() and any(
        key.lower() == _DECLARATION
        for element in Document(text, str(path)).root.iter()
        for key in element.attrib
    )


def is_mentioned(argument: str, path: Path) -> bool:
    """Return whether a file, or one near it that it names, declares or reads an argument.

    Xacro itself never sees one that stands in a branch which the other arguments turn off.
    """
    name = re.escape(argument)
    mention = re.compile(rf"""<xacro:arg\s[^>]*name\s*=\s*["']{name}["']|\$\(arg {name}\)""")
    near = set(islice((each for place in _PLACES for each in path.parent.glob(place)), _MAX_FILES))
    pending = [path]
    for each in pending:
        with suppress(ModelError):
            text = re.sub(r"(?s)<!--.*?(-->|\Z)", "", read_text(each))
            if mention.search(text):
                return True
            pending += [other for other in near if other.name in text]
            near.difference_update(pending)
    return False

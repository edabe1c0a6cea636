"""The pieces of a generated page."""

import re
from collections.abc import Iterable, Sequence

# The `page()` of each of these modules gives the text of its file.
PAGES = {
    "command": "reference/command.md",
    "config": "reference/config.md",
    "gallery": "gallery.md",
    "python": "reference/python.md",
    "ros": "reference/ros.md",
}
NOTICE = "<!-- `scripts/manual pages` makes this page from the code. Do not edit it. -->"


def document(title: str, blocks: Iterable[str]) -> str:
    """Return a page of these paragraphs, tables and headings."""
    return "\n\n".join([f"# {title}", NOTICE, *filter(None, blocks)]) + "\n"


def table(header: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    """Return a table, or nothing if it has no rows."""
    cells = [[" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in rows]
    lines = [header, ["---"] * len(header), *cells] if cells else []
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def code(value: object) -> str:
    """Return a name or a value as code, written as in YAML."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return "" if value in (None, "") else f"`{text}`"


def with_code(text: str) -> str:
    """Return plain text with its flags, quoted values and snake_case names set as code."""
    names = (
        r'`[^`]*`|"[^"]*"|(?<![\w/])(?:--[a-z][a-z-]*|[\w.]+:=(?:[\w.]*\w)?|/?[a-z]+(?:_[a-z]+)+)'
    )
    return re.sub(names, lambda found: code(found[0].strip("`")), text)

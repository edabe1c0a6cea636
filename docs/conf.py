"""Sphinx's settings for the manual's site, which `scripts/manual` and rosdoc2 build."""

import os
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

# rosdoc2 builds a copy of this folder, but it puts the checkout on the path.
_ROOT = Path(find_spec("robokin_ros").origin).parents[1]

project = "robokin_ros"
author = "robokin_ros maintainers"
copyright = f"{author}, under Apache-2.0"
release = re.search(r"<version>(.*)</version>", (_ROOT / "package.xml").read_text("utf-8"))[1]
language = "en"

extensions = ["myst_parser"]
include_patterns = ["index.rst", "*.md", "reference/*.md", "tutorials/*.md"]
exclude_patterns = ["CONTRIBUTING.md", "README.md"]  # rosdoc2 copies them here.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # Options begin with two hyphens.

html_theme = "furo"
html_theme_options = {}  # Those that rosdoc2 presets belong to another theme.
html_title = project
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False

rosdoc2_settings = {"override_theme": False, "enable_autodoc": False, "support_markdown": False}


def _link_to_the_checkout(app: Any, page: str, source: list[str]) -> None:
    """Make a link to an example a download, wherever the pages are built."""
    examples = os.path.relpath(_ROOT / "examples", Path(app.srcdir, page).parent)
    source[0] = re.sub(r"\]\((?:\.\./)+examples/", lambda _: f"]({examples}/", source[0])


def setup(app: Any) -> None:
    """Let Sphinx call that for each page."""
    app.connect("source-read", _link_to_the_checkout)

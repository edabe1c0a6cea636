"""Writes the generated pages, or draws the figures: all of them, or those that are named."""

import sys
from importlib import import_module

from docs.generate import DOCS
from docs.generate.markdown import PAGES


def main(job: str, *names: str) -> None:
    """Do the job `pages` or `figures`."""
    if job == "figures":
        import_module("docs.generate.figures").draw(names)
        return
    for module, page in PAGES.items():
        (DOCS / page).write_text(import_module(f"docs.generate.{module}").page(), "utf-8")
        print(DOCS / page)


main(*sys.argv[1:])

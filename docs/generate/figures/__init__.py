"""Draws the manual's figures. Each function of the three modules makes those of its name."""

import inspect
import sys
from collections.abc import Sequence

import pytest

from docs.generate.figures import diagrams, plots, screens

FIGURES = {
    name: function
    for module in (plots, diagrams, screens)
    for name, function in inspect.getmembers(module, inspect.isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_")
}


def draw(names: Sequence[str]) -> None:
    """Draw these figures, or all. One that needs what is not installed stays as it is."""
    if unknown := set(names) - set(FIGURES):
        sys.exit(f"There is no figure {unknown.pop()!r}. They are: {', '.join(FIGURES)}.")
    for name in names or FIGURES:
        try:
            FIGURES[name]()
        except pytest.skip.Exception as reason:
            print(f"{name} stays as it is, since it {reason}.")

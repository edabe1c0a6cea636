"""The references and the gallery are what the code gives now, and the metadata agrees."""

import re
from importlib import import_module
from xml.etree import ElementTree

from support.ros import Stack

import pytest
import yaml

from docs.generate import DOCS, ROOT, ros
from docs.generate.markdown import PAGES

ADVICE = "run `scripts/manual pages`"


def stored(module):
    return (DOCS / PAGES[module]).read_text("utf-8")


@pytest.mark.parametrize("module", sorted(PAGES.keys() - {"ros"}))
def test_a_page_is_current(module):
    assert stored(module) == import_module(f"docs.generate.{module}").page(), ADVICE


def test_the_ros_reference_is_current():
    with Stack(*ros.ARGUMENTS) as stack:  # Its topics are discovered one by one.
        stack.until(lambda: ros.page_of(stack) == stored("ros"), f"that page; {ADVICE}", timeout=60)


def test_the_metadata_agrees():
    package = ElementTree.parse(ROOT / "package.xml")
    project = dict(
        re.findall(r'^(\w+) = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.M)[::-1]
    )
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    in_citation = {"name": "title", "description": "abstract"}
    for key in ("name", "version", "description", "license"):
        assert package.findtext(key) == project[key] == citation[in_citation.get(key, key)]

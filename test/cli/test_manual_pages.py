"""The README and the pages on the command and the library show what the product really prints."""

import doctest

import pytest

from support.transcripts import ROOT, Transcript, check, transcripts


@pytest.mark.parametrize(
    "transcript",
    [
        each
        for page in ("README", "docs/command", "docs/analysis", "docs/exercises")
        for each in transcripts(f"{page}.md")
    ],
)
def test_a_command_prints_what_its_page_shows(transcript):
    check(transcript)


@pytest.mark.parametrize(
    "page", ["README", "docs/analysis", "docs/python", "docs/inverse-kinematics"]
)
def test_the_python_examples_print_what_the_page_shows(page):
    result = doctest.testfile(str(ROOT / f"{page}.md"), False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


def test_a_page_that_shows_something_else_fails():
    with pytest.raises(AssertionError):
        check(Transcript("fk planar_2r", "...\nPose of the elbow\n...", {}))

"""The pages on the command, the analysis and the exercises show what the product really prints."""

import doctest

import pytest

from support.transcripts import ROOT, Transcript, check, transcripts


@pytest.mark.parametrize(
    "transcript",
    [
        each
        for page in ("command", "analysis", "exercises")
        for each in transcripts(f"docs/{page}.md")
    ],
)
def test_a_command_prints_what_its_page_shows(transcript):
    check(transcript)


def test_the_python_examples_print_what_the_page_shows():
    result = doctest.testfile(str(ROOT / "docs/analysis.md"), False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


def test_a_page_that_shows_something_else_fails():
    with pytest.raises(AssertionError):
        check(Transcript("fk planar_2r", "...\nPose of the elbow\n...", {}))

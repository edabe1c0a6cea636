import pytest

from support.transcripts import check, transcripts


@pytest.mark.parametrize(
    "shown", transcripts("docs/own-robot.md") + transcripts("docs/rotations.md")
)
def test_a_command_prints_what_its_page_shows(shown):
    check(shown)

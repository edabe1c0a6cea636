"""`Program`: segments and their settings, as the planner and `move_sequence` both take them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from robokin_ros.errors import InputError, RobokinError
from robokin_ros.input_limits import MAX_SEGMENTS, MAX_WAYPOINTS
from robokin_ros.trajectory.waypoint import (
    ARC_FIELDS,
    PATHS,
    Waypoint,
    check_choice,
    concerning,
    waypoint_name,
)
from robokin_ros.wording import shorten

SPLINE = "spline"  # The path of segments that together make one joint spline.
SEGMENT_PATHS = (*PATHS, SPLINE)
_WAYPOINT = re.compile(r"\bwaypoint (?=\d)")


@dataclass(frozen=True, eq=False)
class Program:
    """Segments, and the settings of the whole motion. Build one with `Program.of`.

    Attributes:
        segments: The fields of `Waypoint` that each has. Each has a path, which may be `SPLINE`.
        settings: Keywords of `plan`, among them the profile.
        labels: One for each segment, or none at all.
        locations: `file:line` of the whole program and then of each segment, or none at all.
    """

    segments: Sequence[Mapping[str, Any]]
    settings: Mapping[str, Any]
    labels: Sequence[str] = ()
    locations: Sequence[str] = ()

    @classmethod
    def of(cls, segments: Sequence[Mapping[str, Any]], settings: Mapping[str, Any]) -> "Program":
        """Fill in the defaults. The settings' `path` and `blend` go to segments that have none."""
        settings = dict(settings)
        path, blend = settings.pop("path", "joint"), settings.pop("blend", 0.0)
        filled = [
            {"path": "arc" if fields.keys() & ARC_FIELDS else path}
            | ({"blend": blend} if blend and not fields.get("wait") else {})
            | dict(fields)
            for fields in segments
        ]
        # A trapezoid is what industrial controllers do, and holds each segment's own tool speed.
        is_spline = any(fields["path"] == SPLINE for fields in filled)
        return cls(filled, {"profile": "quintic" if is_spline else "trapezoid"} | settings)

    def waypoints(self) -> list[Waypoint]:
        """Return the segments as `plan` takes them."""
        is_spline = bool(self.segments) and self.segments[0]["path"] == SPLINE
        check_segment_count(len(self.segments), is_spline)
        if self.settings.get("smoothing") and not is_spline:
            raise InputError(
                "smoothing is for one joint spline; in a program, use the path 'spline'"
            )
        waypoints = [Waypoint(**fields) for fields in self.segments]
        for number, waypoint in enumerate(waypoints, 1):
            with concerning(number):
                _check_path(waypoint, waypoint_name(number), is_spline)
        return [replace(each, path=None) for each in waypoints] if is_spline else waypoints

    @contextmanager
    def naming_segments(self) -> Iterator[None]:
        """Make an error of the planner name its segment, and where that is written."""
        try:
            yield
        except RobokinError as error:
            number = error.waypoint or 0
            label = self.labels[number - 1] if self.labels and number else ""
            error.args = (self.located(about_segment(str(error), number, label), number),)
            raise

    def located(self, message: str, number: int) -> str:
        """Begin a message with the file and line of a segment; 0 stands for the whole program."""
        return f"{self.locations[number]}: {message}" if self.locations else message


def check_segment_count(count: int, is_spline: bool) -> None:
    """Refuse a number of segments that is zero or beyond the bound."""
    most = MAX_WAYPOINTS if is_spline else MAX_SEGMENTS
    if not 1 <= count <= most:
        raise InputError(f"there are {count} segments, but a program needs between 1 and {most}")


def segment_name(number: int, label: str) -> str:
    """Name a segment in a message."""
    return f"segment {number} ({shorten(label)})" if label else f"segment {number}"


def about_segment(message: str, number: int, label: str) -> str:
    """Reword a message about the waypoint of that number, or about none if it is 0."""
    if not number:
        return _WAYPOINT.sub("segment ", message)
    rest = re.sub(rf"^(towards )?waypoint {number}\b[:,]?", "", message)
    is_subject = message.startswith(f"waypoint {number} ")  # As in "waypoint 2 needs ...".
    joiner = " " if is_subject else ": "
    return segment_name(number, label) + joiner + _WAYPOINT.sub("segment ", rest.lstrip())


def _check_path(waypoint: Waypoint, name: str, is_spline: bool) -> None:
    check_choice(f"{name}: path", str(waypoint.path), SEGMENT_PATHS)
    if (waypoint.path == SPLINE) != is_spline:
        raise InputError(f"{name}: the path 'spline' must be that of all segments, or of none")
    for field in ("blend", "wait", *sorted(ARC_FIELDS)) if is_spline else ():
        if (value := getattr(waypoint, field)) is not None and (field in ARC_FIELDS or value):
            raise InputError(f"{name}: a spline passes through its points, and takes no {field}")

"""Program files: what they mean, and that every error names its segment and line."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.input_limits import MAX_SEGMENTS
from robokin_ros.trajectory import PlanningError, Waypoint, plan, plan_program
from support.examples import DATA
from support.motions import assert_within_limits
from support.processes import ROOT

ARM = rk.load("planar_prr").chain()
START = [0.0, 0.3, 0.6]
FIRST = "version: 1\nsegments:\n  - joints: [0.1, 0.4, 0.7]\n"  # The next segment is on line 4.


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    file = tmp_path_factory.mktemp("programs") / "job.yaml"

    def planned(text, **keywords):
        file.write_text(text, encoding="utf-8")
        return plan_program(ARM, file, start=START, **keywords)

    return planned


def assert_same_motion(first, second):
    times = np.linspace(0, first.duration, 50)
    assert second.duration == pytest.approx(first.duration)
    assert_allclose(first.sample(times), second.sample(times), atol=1e-9)


def test_a_file_of_version_1_keeps_its_meaning():
    scara = rk.load("scara").chain()
    corner, stop = [0.4, 0.2, 0.3, 0], {"blend": 0}
    waypoints = [
        Waypoint([0, np.pi / 2, 0.1, 0], path="joint", time=10, **stop),
        Waypoint(target=corner),
        Waypoint(target=[0.4, 0, 0.3, 0], speed=0.5, tool_speed=0.05, wait=0.25),
        Waypoint(target=[0.4, 0.1, 0.3, 0], via=[0.45, 0.05, 0.3], tool_acceleration=0.5, **stop),
        Waypoint(centre=[0.35, 0.1, 0.3], axis=[0, 0, -1], angle=2 * np.pi, **stop),
        Waypoint(target=[0.4, 0.1, 0.25, 0], **stop),
        Waypoint(target=corner, **stop),
        Waypoint("home", path="joint"),
    ]
    bounds = {"speed": 0.8, "tool_speed": 0.2, "tool_acceleration": 1}
    expected = plan(scara, waypoints, profile="trapezoid", path="line", blend=0.01, **bounds)
    assert_same_motion(plan_program(scara, DATA / "program_version_1.yaml"), expected)


@pytest.mark.parametrize("profile", ["trapezoid", "quintic", "jerk_limited", "optimal"])
def test_the_example_is_within_the_limits(profile):
    ur5 = rk.load(ROOT / "examples/ur5.yaml").chain()
    motion = plan_program(ur5, ROOT / "examples/pick_and_place.yaml", profile=profile)
    assert_within_limits(ur5, *motion.sample(np.linspace(0, motion.duration, 2000)), 1e-3)
    assert_allclose(motion.sample_tool(motion.duration).poses[:3, 3], [0.45, 0.25, 0.25], atol=1e-6)


def test_a_segment_rests_at_its_end_unless_all_form_a_spline(planned):
    text = FIRST + "  - joints: [0.2, 0.5, 0.8]\n"
    stopping = planned(text)
    assert_allclose(stopping.sample(stopping.waypoint_times[0]).velocities, 0, atol=1e-9)
    spline = plan(ARM, [[0.1, 0.4, 0.7], [0.2, 0.5, 0.8]], start=START)
    assert_same_motion(planned("path: spline\n" + text), spline)


def test_keywords_replace_the_entries_at_the_top(planned):
    full = planned(FIRST).duration
    assert planned("speed: 0.5\n" + FIRST).duration == pytest.approx(2 * full)
    assert planned("speed: 0.5\n" + FIRST, speed=0.25).duration == pytest.approx(4 * full)


@pytest.mark.parametrize(
    "joints",
    [
        "[100 mm, 0.4rad, 0.35 * 2]",
        "0.1 0.4 0.7",
        "[0.1 0.4 0.7]",
        '"0,1; 0,4; 0,7"',
        "[1e-1, .4, +.7]",
    ],
)
def test_vectors_take_the_forms_of_configs(planned, joints):
    text = f"Version: 1\nSegments:\n- Joints: {joints}\n  Path: Joint\n"
    assert_same_motion(planned(text), planned(FIRST))


@pytest.mark.parametrize(
    ("segment", "line", "words"),
    [
        ("joints: home\n    blnd: 1", 5, "unknown key 'blnd' (did you mean 'blend'?)"),
        ("joints: home\n    path: lin", 5, "did you mean 'line'?"),
        ("joints: home\n    blend: 2 deg", 5, "must be a length"),
        ("joints: home\n    tool_speed: 0", 5, "must be above 0"),
        ("joints: home\n    tool_speed:", 5, "tool_speed has no value"),
        ("joints: home\n    wait: -1", 5, "must not be negative"),
        ("joints: home\n    speed: 50", 5, "fraction of full speed"),
        ("joints: [30deg, 0, 0]", 4, "value 1 of joints: '30deg' is an angle"),
        ("joints: {joint1: 0}", 4, "must be a list"),
        ("target: [0,4, 0,2]", 4, "decimal commas"),
        ("target: [0, 0, 0, 0, 0, 0, 0]", 4, "is not a rotation"),
        ("wait: 1", 4, "a wait is a key of the segment before it"),
        ("home", 4, "must hold entries"),
        # The planner finds these.
        ("joints: [0, 0]", 4, "needs 3 values"),
        ("joints: hom", 4, "did you mean 'home'?"),
        ("path: line", 4, "needs exactly one of joints and target"),
        ("joints: [9, 0, 0]", 4, "joint1 would need 9 m"),
        ("target: [0, 9, 0]", 4, "no nearer"),
        ("{target: [0, 9, 0], path: line}", 4, "leaves the workspace"),
        ("{centre: [0, 9], angle: 1}", 4, "leaves the workspace"),
        ("{joints: home, path: arc}", 4, "via"),
        ("{joints: home, blend: 0.1, wait: 1}", 4, "cannot wait"),
        ("{joints: home, path: spline}", 4, "all segments, or of none"),
    ],
)
def test_an_error_names_the_segment_and_its_line(planned, segment, line, words):
    with pytest.raises(rk.RobokinError) as caught:
        planned(f"{FIRST}  - {segment}\n  - joints: home\n")
    message = str(caught.value)
    assert re.search(rf"job\.yaml:{line}: segment 2\b", message), message
    assert words in message and not re.search(r"waypoint \d", message)


def test_a_refusal_keeps_its_status_and_gives_the_label(planned):
    with pytest.raises(PlanningError, match=r":4: segment 2 \(far away\): ") as caught:
        planned(FIRST + "  - label: far away\n    target: [0, 9, 0]\n")
    assert caught.value.status == "unreachable"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ":1: a program needs"),
        ("version: 2\nsteps: []", ":1: version is 2, but this release reads 1"),
        ("version: 1\nsegmnts: []", ":2: unknown key 'segmnts' (did you mean 'segments'?)"),
        ("version: 1\nsegments:\n  joints: home", ":2: segments must be a list"),
        (FIRST + "profile: trapezoidal", ":4: unknown profile 'trapezoidal' (did you mean"),
        (FIRST + "    joints: home", ":4: 'joints' is given twice"),
        (FIRST + "smoothing: 0.01", "use the path 'spline'"),
        (FIRST + "  - [", "not valid YAML"),
        (FIRST + "    wait: 1\npath: spline", ":3: segment 1: a spline"),
        pytest.param(FIRST + "  - {}\n" * MAX_SEGMENTS, "the limit is 10000", id="segments"),
        pytest.param(FIRST + "#" * 2**20, "the limit of 1 MiB", id="bytes"),
    ],
)
def test_a_bad_file_is_refused(planned, text, words):
    with pytest.raises(rk.RobokinError, match=re.escape(words)):
        planned(text)


KEYS = "joints target path via centre axis angle blend wait time speed tool_speed label velocities"
VALUES = (
    *(
        "0",
        "0.05",
        "1",
        "-1",
        "1e308",
        "1e-300",
        ".nan",
        "90deg",
        "2 mm",
        "true",
        "~",
        "é",
        '"\\0"',
    ),
    *("home", "line", "arc", "spline", "[]", "{}", "[[]]", "[~, 1]", "[[[1]]]", "[{a: 1}]", '""'),
    *("[0, 0, 0]", "[0.8, 0.5]", "[0.8, 0.5, 1]", "[1e300, 0, 1]", "[1, 0, 0, 0, 0, 0, 1]"),
)
entries = st.dictionaries(st.sampled_from(KEYS.split()), st.sampled_from(VALUES), max_size=2)
bases = st.sampled_from(
    [
        {"joints": "[0.1, 0.4, 0.7]"},
        {"target": "[0.8, 0.6, 1]", "path": "line"},
        {"target": "[0.7, 0.6, 1]", "via": "[0.8, 0.62]"},
        {"centre": "[0.75, 0.55]", "angle": "1"},
    ]
)


@settings(max_examples=200)
@given(st.lists(st.builds(dict.__or__, bases, entries), min_size=1, max_size=2))
def test_any_program_is_planned_or_refused_with_its_line(planned, segments):
    rows = (", ".join(f"{key}: {value}" for key, value in each.items()) for each in segments)
    try:
        motion = planned("segments:\n" + "".join(f"- {{{row}}}\n" for row in rows))
    except rk.RobokinError as error:
        assert re.search(r"job\.yaml:(2: segment 1|3: segment 2)", str(error)), error
    else:
        assert_within_limits(ARM, *motion.sample(np.linspace(0, motion.duration, 50)), 1e-3)

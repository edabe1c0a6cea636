import numpy as np
import pytest

from robokin_ros.cli.verbs.drive_quantities import ENCODER, MOTOR, flag
from robokin_ros.drives import tip_error
from robokin_ros.robot import load
from support.command import refusal, robokin
from support.processes import ROOT


def test_the_ratio_of_a_chain():
    figures = robokin("drive ratio harmonic=200:202 gears:2cm:6cm 2 belt=10:20 --json").json
    assert figures["stage_ratios"] == pytest.approx([100, 3, 2, 2])
    assert (figures["ratio"], figures["reverses"]) == (pytest.approx(1200), False)


@pytest.mark.parametrize("given", ["--ratio 5", "--motor-inertia 0.012"])
def test_what_is_left_out_is_matched(given):
    figures = robokin(f"drive motor --link-inertia 0.3 {given} --acceleration -5 --json").json
    assert figures.pop("assumed")[-1] == "matched inertias"
    assert (figures.pop("notes"), figures.pop("alternatives")) == ([], [])
    assert figures == pytest.approx(
        {"ratio": 5, "motor_inertia": 0.012, "motor_acceleration": -25, "motor_torque": -0.6}
        | {"link_inertia": 0.3, "acceleration": -5, "link_torque": -1.5}
        | {"reflected_inertia": 0.012, "total_inertia": 0.024, "reflected_torque": -0.3}
    )


def test_a_drive_that_is_not_matched():
    line = "drive motor --link-inertia 4 --ratio 10 --motor-inertia 0.01 --acceleration 2 --json"
    figures = robokin(line).json
    assert (figures["matched_ratio"], figures["matched_inertia"]) == pytest.approx((20, 0.04))
    assert figures["motor_torque"] == pytest.approx(1.0)


def test_a_robot_s_tip_error_and_motor_speeds():
    line = 'drive planar_2r l1:=1 --joints "0, 1" --to "1, 1" --profile cubic --duration 3 --json'
    report = robokin(line).json
    assert report["tip_error"] == tip_error(load("planar_2r", l1=1).chain(), [0, 1]).distance
    assert report["peak_motor_speeds"] == pytest.approx([100 * 1.5 / 3, 0])


def test_motor_speeds_along_a_line():
    line = 'drive ppr --joints "0.5 0.2 0" --target "0.6 0.4 0" --path line --duration 2 --json'
    peak = 1.875 * 0.4 / 2 * 2 * np.pi / 0.04
    assert robokin(line).json["peak_motor_speeds"] == pytest.approx([0, peak, 0], abs=1e-3)


def test_an_impossible_move_has_no_speeds():
    status, out, err = robokin('drive planar_2r --target "9 9"')
    assert status == 1 and "reach" in out + err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("ratio worm=1:40", "unknown kind of stage 'worm'"),
        ("ratio gears=20", "output_radius is missing"),
        ("ratio screw=1:2", "has 2 values"),
        ("ratio screw=5mm 3", "no stage after it"),
        ("ratio 0", "must be positive"),
        ("motor --link-inertia 1", "from --link-inertia: also give --ratio or --motor-inertia"),
        ("motor --link-inertia 0,3 --ratio 5", "decimal comma"),
        ("motor --ratio 5", "--link-inertia"),
        ("encoder", "give more of --ratio, --link-length, --tip-resolution"),
        ("encoder --link-length 1", "from --link-length: also give --tip-resolution or"),
        ("encoder --pulses 0", "pulses is 0"),
        ("encoder --pulses 100 --ratio 0", "ratio is 0"),
        ('scara --to "0 0 0 0" --target "0 0 0 0"', "not both"),
        ("scarra", "scara"),
        ("ratio gears=20:x", "also give --ratio"),
        ("ratio gears=x:x --ratio 3", "2 unknowns"),
        ("ratio gears=x --ratio 3", "output_radius is missing"),
        ("ratio gears=20:x --ratio 0", "--ratio is 0"),
        ("motor gears=20:60 --ratio 3 --link-speed 1", "the stages fix --ratio"),
        ("motor --ratio 5 --load 1 --efficiency 90", "--efficiency is 90, but must be above 0"),
        ("motor --ratio 5 --link-speed nan", "not a finite number"),
        ("motor --ratio 5 --link-speed 1e200", "its size must be"),
        (
            "motor --ratio 5 --link-speed 2 --motor-speed 11 --resistance 3",
            "has --ratio 5, --link-speed 2 and --motor-speed 11: the rest gives --motor-speed 10",
        ),
        (
            "motor --motor-inertia 2e-4 --link-inertia 0.18 --acceleration 50 --motor-torque 0.5",
            "--motor-torque 0.5, with no link friction",
        ),
        ("motor --link-speed 0 --motor-speed 1", "no drive has"),
        ("motor screw=5mm --link-speed 2rpm", "must be a linear velocity"),
        ("motor gears=1:2 --link-speed 2mm/s", "must be an angular velocity"),
        ("encoder --tracks 12 --counts 4096", "not both"),
        ("encoder --tracks 12.5", "whole number from 1 to 64"),
        ("encoder --tracks 12 --ratio 5 --link-resolution 1e-4", "the rest gives 2^tracks = 12566"),
        ("encoder gears=1:2 --shaft 2 --tracks 12", "up to 1"),
        ("encoder screw=5mm --shaft link --tracks 12", "the link slides"),
        ("planar_2r --direction 0,0", "nonzero vector in x y"),
        ("planar_2r --direction 1,0,1", "nonzero vector in x y"),
        ("planar_2r --direction 1", "a value for each of x y"),
        ("planar_2r --ratios 1,2,3", "needs 2 values"),
        ("planar_2r --ratios 0", "--ratios is 0"),
        ("planar_2r --counts 2.5", "--counts is 2.5"),
        ("planar_2r --counts 2 --steps 1", "not both"),
        ("planar_2r --joint-speeds -1", "--joint-speeds is -1"),
        ("polar_rp --steps 0.1deg", "joint2 must be a length"),
    ],
)
def test_bad_input_gets_one_line(line, words):
    assert words in refusal(f"drive {line}")


@pytest.mark.parametrize(
    "line",
    [
        *(f"motor {flag(name)}" for name in MOTOR),
        *(f"encoder {flag(name)}" for name in ENCODER),
        *(f"planar_2r --{name}" for name in ("ratios", "counts", "steps", "direction")),
        *(f"planar_2r --{name}-speeds" for name in ("joint", "motor")),
        "planar_2r --to 0,0 --duration",
        "ratio x --ratio",
    ],
)
def test_every_option_refuses_a_unit_of_another_kind(line):
    assert "is a power" in refusal(f"drive {line} 2W")


DC_MOTOR = "--resistance 0.309ohm --friction 5e-5 --torque-constant 7.88mNm/A"
INERTIAS = "--motor-inertia 2e-4 --link-inertia 0.18"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            f"motor harmonic=256:258 {DC_MOTOR} --link-speed 180deg/s",
            {"ratio": -128, "motor_speed": -402.123860, "current": -2.551547, "voltage": -3.957164},
        ),
        (f"motor harmonic=256 {DC_MOTOR} --voltage -3.957164V", {"link_speed": np.pi}),
        (f"motor harmonic=x {DC_MOTOR} --voltage -3.957164 --link-speed pi", {"x": 256}),
        (
            "motor --motor-inertia 2e-4 --ratio 30 --motor-torque 600mNm",
            {"link_inertia": 0.18, "acceleration": 50},
        ),
        ("motor --motor-inertia 2e-4 --motor-torque 0.6 --acceleration 50", {"ratio": 30}),
        (f"motor gears=20:x {INERTIAS}", {"ratio": -30, "x": 600}),
        ("motor --ratio 10 --load 90Nm --motor-torque 10", {"efficiency": 0.9}),
        (f"motor {INERTIAS} --ratio 10 --load 5 --motor-torque 0.5", {"acceleration": 0}),
        ("motor --ratio 2 --link-inertia 1 --acceleration 0", {"motor_torque": 0}),
        (
            "motor --ratio 2 --link-inertia 1 --motor-inertia 0 --acceleration 1",
            {"motor_torque": 0.5},
        ),
        (
            "motor --voltage-constant 0.5 --voltage 10 --resistance 2 --motor-speed 0",
            {"motor_torque": 2.5},
        ),
        ("motor screw=10mm --link-speed 0.5m/s", {"motor_speed": 100 * np.pi}),
        ("motor --ratio 200rad/m --load 50N", {"motor_torque": 0.25}),
        (
            "encoder harmonic=256:258 --link-resolution 0.001deg",
            {"counts": 2813, "tracks": 12, "pulses_quadrature": 704},
        ),
        ("encoder --link-length 0.5 --tip-resolution 0.001deg --ratio 128", {"tracks": 12}),
        ("encoder --tracks 10 --link-resolution 360deg/10240", {"ratio": 10}),
        ("encoder --counts 1000 --ratio 10 --tip-resolution 1mm", {"link_length": 5 / np.pi}),
        ("encoder --turn-bits 7 --ratio 64", {"joint_range": 4 * np.pi}),
        (
            "encoder screw=5mm --tip-resolution 0.001mm --joint-range 1m",
            {"counts": 5000, "turns": 200},
        ),
        ("encoder 3 100 --shaft 1 --link-resolution 0.01deg", {"counts": 360}),
        ("encoder 3 100 --shaft link --link-resolution 0.01deg", {"counts": 36000}),
        ("encoder 3 gears=10:x --shaft 1 --counts 360 --link-resolution 0.1deg", {"x": 100}),
        ("encoder x 100 --shaft 1 --pulses 360", {"resolution": np.radians(0.01)}),
        (
            "encoder --pulses 90 --link-resolution 0.1deg",
            {"least_ratio": 40, "least_ratio_quadrature": 10, "resolution": np.radians(4)},
        ),
        ("ratio harmonic=x gears=20:60 --ratio 300", {"x": 200}),
    ],
)
def test_an_exercise_is_one_command(line, expected):
    figures = robokin(f"drive {line} --json").json
    assert {name: figures[name] for name in expected} == pytest.approx(expected, rel=2e-7)


def test_two_ratios_give_one_acceleration():
    out = robokin(f"drive motor {INERTIAS} --acceleration 50 --motor-torque 1").out
    assert out.splitlines()[0].split() == ["ratio", "10", "or", "90"]


def test_a_value_that_is_not_used_gets_a_note():
    status, out, err = robokin("drive motor --ratio 5 --link-speed 2 --acceleration 1 --current 3")
    assert status == 0 and "motor speed" in out
    assert "nothing follows from --current: also give --motor-torque or --torque-constant" in err


@pytest.mark.parametrize(
    "drives",
    [
        '--ratios "100, 50" --counts 3600 --motor-speeds 3000rpm',
        '--steps "0.001deg, 0.002deg" --joint-speeds "180deg/s, 360deg/s"',
    ],
)
def test_an_arm_s_drives_given_by_options(drives):
    # J = [-0.5, -0.5; 1, 0], so along y the joints move by (1, -1) for each metre.
    line = f'drive planar_2r l1=1 l2=0.5 --joints "0, 90deg" {drives} --direction 0,2 --json'
    report = robokin(line).json
    along, step = report["along_direction"], np.radians(0.001)
    assert (along["tip_step"], along["tip_error"]) == pytest.approx((step, step))
    assert [along["tip_speed"], *along["joint_velocities"]] == pytest.approx([np.pi, np.pi, -np.pi])
    assert report["tip_speed"] == pytest.approx(np.pi * np.hypot(1.5, 1))
    assert report["tip_error"] == pytest.approx(step * np.hypot(1.5, 1))


WHEELS = "drive encoder gears=0.5:40 gears=40:10 --shaft 1 --json"


def test_the_motor_s_speed_from_the_counts_of_an_encoder_on_the_middle_wheel():
    found = robokin(f"{WHEELS} --link-resolution 0.01deg --count-rate 100/s").json
    assert (found["counts"], found["pulses_quadrature"]) == (144_000, 36_000)
    assert found["motor_speed"] == pytest.approx(-0.349, abs=5e-4)
    found = robokin(f"{WHEELS} --pulses 36000 --count-rate 100Hz").json
    assert found["motor_speed_quadrature"] == pytest.approx(-0.349, abs=5e-4)


def test_the_count_rate_and_the_pulse_frequency_at_a_speed():
    found = robokin(f"{WHEELS} --pulses 1000 --motor-speed 4800rpm").json  # The wheel: -1 turn/s.
    rates = [found[key] for key in ("pulse_frequency", "count_rate", "count_rate_quadrature")]
    assert rates == pytest.approx([1000, -1000, -4000])
    found = robokin("drive encoder --ratio -50 --tracks 10 --link-speed 60rpm --json").json
    assert (found["count_rate"], found["motor_speed"]) == pytest.approx((-51_200, -100 * np.pi))
    assert "not both" in refusal("drive encoder --pulses 9 --count-rate 1 --link-speed 1")
    assert "must be a frequency" in refusal("drive encoder --counts 9 --count-rate 3rpm")


def test_the_total_bits_of_a_multi_turn_encoder():
    found = robokin("drive encoder 30 --joint-range 700deg --link-resolution 0.02deg --json").json
    assert (found["turn_bits"], found["tracks"], found["total_bits"]) == (6, 10, 16)


def test_the_smallest_vertical_step_of_an_industrial_arm_s_wrist(tmp_path):
    axes = ("0, 0, 0", "z"), ("0.1, 0, 0.43", "-y"), ("0.1, 0, 1.08", "-y")
    axes += tuple(("0.8, 0, 1.08", direction) for direction in ("x", "-y", "x"))
    rows = "".join(f"- {{point: [{point}], direction: {along}}}\n" for point, along in axes)
    (tmp_path / "arm.yaml").write_text(f"axes:\n{rows}tool: {{xyz: [0.888, 0, 1.08]}}")
    found = robokin(
        f"drive {tmp_path / 'arm.yaml'} --tip frame4 --ratios 1,40,20,1 --counts 1,4000,2600,1 "
        "--direction 0,0,1 --json"
    ).json
    assert found["steps"][1:3] == pytest.approx([3.93e-5, 12.08e-5], abs=5e-8)
    # The published 8.45e-5 is cut off, and not rounded.
    assert 8.45e-5 <= found["along_direction"]["tip_step"] < 8.46e-5


def test_a_program_s_waits_count_in_the_rms_torque(tmp_path):
    (file := tmp_path / "cycle.yaml").write_text("segments: [{joints: [1, 1], time: 1, wait: 3}]")
    line = "drive planar_2r --joints 0,0 --profile cubic --json"
    moving = robokin(f"{line} --to 1,1 --duration 1").json["motor_loads"]["joint1"]
    cycle = robokin(f"{line} --program {file}").json["motor_loads"]["joint1"]
    assert cycle["peak_torque"] == pytest.approx(moving["peak_torque"])
    assert cycle["rms_torque"] == pytest.approx(moving["rms_torque"] / 2, rel=1e-4)
    assert "not both" in refusal(f"{line} --to 1,1 --program {file}")


def test_each_verdict_names_its_grounds(tmp_path):
    (file := tmp_path / "hot.yaml").write_text("drives: {joint1: {motor: {continuous_current: 1}}}")
    shown = robokin(f"drive planar_2r --config {file} --to 1,1").out
    assert "no, by RMS\n" in shown and "yes, by peak and voltage\n" in shown
    stock = f"drive {ROOT}/test/data/ur5_inertial.urdf --to 1,1,1,1,1,1"
    shown = robokin(stock).out
    assert shown.count("yes, by the joint's effort limit") == 6 and "[V]" not in shown
    assert "The torques are unknown" in robokin(f"drive {ROOT}/examples/ur5.yaml --to ready").out


def test_a_coupling_and_a_second_encoder_are_listed(tmp_path):
    (file := tmp_path / "belt.yaml").write_text(
        "couplings: [{joints: [joint1, joint2], matrix: [[1, 0], [-0.5, 1]]}]\n"
        "drives: {joint1: {encoder: [{tracks: 10}, {tracks: 20, mount: joint}]}}"
    )
    line = f"drive planar_2r --config {file} --joints 0,0 --to 1,0.5 --ratios 100"
    shown = robokin(line).out
    assert "multi_turn on joint" in shown and "- 0.5 joint1 + joint2" in shown
    report = robokin(f"{line} --motor-speeds 100 --json").json
    assert report["second_steps"] == [pytest.approx(2 * np.pi / 2**20), None]
    assert report["peak_motor_speeds"][1] == pytest.approx(0, abs=1e-9)
    assert report["joint_velocities"] in (pytest.approx([1, 1.5]), pytest.approx([-1, -1.5]))

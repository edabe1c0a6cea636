from itertools import product
from math import inf, pi, tau

import numpy as np
import pytest

from robokin_ros import drives
from robokin_ros.errors import InputError
from robokin_ros.robot import load
from robokin_ros.trajectory import plan
from support.drives import bench
from support.examples import of_kind


def close(expected):
    return pytest.approx(expected, abs=1e-9, rel=0)


@pytest.mark.parametrize("example", of_kind("matched_drive"))
def test_matched_drive(example):
    given, expected = example["input"], example["expected"]
    radii = {
        "input_radius": given["motor_wheel_radius"],
        "output_radius": given["link_wheel_radius"],
    }
    ratio = drives.transmission_ratio({"type": "gears", "direction": 1, **radii})
    link, acceleration = given["link_inertia"], given["link_acceleration"]
    motor = drives.matched_inertia(link, ratio)
    torque = drives.motor_torque(acceleration, link_inertia=link, motor_inertia=motor, ratio=ratio)
    assert expected == close(
        {
            "ratio": ratio,
            "motor_inertia": motor,
            "motor_acceleration": ratio * acceleration,
            "motor_torque": torque,
        }
    )
    assert drives.matched_ratio(link, motor) == close(ratio)


@pytest.mark.parametrize("example", of_kind("absolute_encoder"))
def test_absolute_encoder(example):
    given, expected = example["input"], example["expected"]
    tracks = drives.encoder_tracks(**given)
    assert tracks == expected["tracks"]
    (step,) = drives.Emulator(bench(transmission=given["ratio"], encoder={"tracks": tracks})).steps
    assert step * given["link_length"] == close(expected["achieved_tip_resolution"])


@pytest.mark.parametrize("example", of_kind("ratio_chain"))
def test_ratio_chain(example):
    given, expected = dict(example["input"]), example["expected"]
    small, large = given.pop("gear_radii")
    harmonic = {"type": "harmonic", **given}
    gears = {"type": "gears", "input_radius": small, "output_radius": large}
    assert drives.transmission_ratio(harmonic) == close(-expected["harmonic_ratio"])
    assert drives.transmission_ratio([harmonic, gears]) == close(expected["total_ratio"])


@pytest.mark.parametrize("example", of_kind("multi_turn"))
def test_multi_turn(example):
    assert drives.turn_bits(**example["input"]) == example["expected"]["turn_bits"]


@pytest.mark.parametrize("example", of_kind("incremental_encoder"))
@pytest.mark.parametrize("suffix", ["", "_quadrature"])
def test_incremental_encoder(example, suffix):
    pulses, expected = example["input"]["pulses_per_turn"], example["expected"]
    robot = bench(transmission=1, encoder={"pulses": pulses, "quadrature": bool(suffix)})
    assert drives.Emulator(robot).steps == [close(expected["resolution" + suffix])]
    assert drives.counter_bits(pulses, quadrature=bool(suffix)) == expected["counter_bits" + suffix]


def test_the_matched_ratio_needs_the_least_torque():
    def torque(ratio):
        return drives.motor_torque(1, link_inertia=2, motor_inertia=1e-3, ratio=ratio)

    matched = drives.matched_ratio(2, 1e-3)
    assert torque(matched) == close(2 * np.sqrt(2e-3))
    assert torque(0.99 * matched) > torque(matched) < torque(1.01 * matched)
    assert torque(-matched) == -torque(matched)


def test_a_power_of_two_takes_no_further_bit():
    assert [drives.turn_bits(tau / 3, ratio) for ratio in (1, 3, 3.01, 192, 193)] == [0, 0, 1, 6, 7]
    assert [drives.counter_bits(pulses) for pulses in (1024, 1025)] == [10, 11]
    assert drives.encoder_tracks(0.3, 0.3 * tau / 4096 / 7, ratio=-7) == 12


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (drives.matched_ratio, (1, 0), "motor_inertia is 0, but must be positive"),
        (drives.matched_inertia, (1, 0), "ratio is 0"),
        (drives.encoder_tracks, (1, -1), "tip_resolution is -1"),
        (drives.encoder_tracks, (1e300, 1e-300), "link_length is 1e"),
        (drives.turn_bits, (inf, 1), "joint_range is inf"),
        (drives.counter_bits, (2.5,), "pulses is 2.5"),
        (drives.transmission_ratio, ({"type": "worm"},), "type is 'worm'"),
    ],
)
def test_impossible_values_are_refused(function, arguments, words):
    with pytest.raises(InputError, match=words):
        function(*arguments)


@pytest.mark.parametrize("name", ["scara", "elbow_6r", "polar_rp"])
def test_tip_error_is_the_worst_of_all_poses_one_count_away(name):
    robot = load(name)
    chain, steps = robot.chain(), np.array(drives.Emulator(robot).steps)
    offsets = steps * np.array(list(product((-1, 1), repeat=len(steps))))
    poses, centre = chain.fk(chain.home + offsets), chain.fk(chain.home)
    distances = np.linalg.norm(poses[:, :3, 3] - centre[:3, 3], axis=1)
    angles = np.linalg.norm(poses[:, :3, :3] - centre[:3, :3], axis=(1, 2)) / np.sqrt(2)
    error = drives.tip_error(chain, chain.home)
    assert (error.distance, error.angle) == pytest.approx((distances.max(), angles.max()), rel=1e-3)


@pytest.mark.parametrize(("mount", "error"), [("motor", 0.01 + pi / 20), ("joint", pi / 2)])
def test_backlash_adds_to_the_error_of_an_encoder_on_the_motor(mount, error):
    encoder = {"mount": mount, "tracks": 2}
    chain = bench(transmission={"ratio": 10, "backlash": 0.01}, encoder=encoder).chain()
    assert drives.tip_error(chain, [0]).angle == pytest.approx(error)


def test_peak_motor_speeds_of_a_cubic():
    chain = load("scara").chain()
    travel = np.array([1.0, -0.5, 0.1, 0.0])
    trajectory = plan(chain, chain.home + travel, profile="cubic", duration=2.0)
    expected = 1.5 * np.abs(travel) / 2.0 * [80, 60, tau / 0.02, 30]
    assert drives.peak_motor_speeds(trajectory) == pytest.approx(expected)

from math import pi

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.model.loader import builtin_names
from support.arms import arm_urdf
from support.command import refusal, robokin


def test_robots_lists_the_built_ins():
    robots = {robot["name"]: robot for robot in robokin("robots --json").json["robots"]}
    assert list(robots) == builtin_names()
    assert (robots["scara"]["joints"], robots["scara"]["task"]) == ("RRPR", "x y z yaw")
    assert all(robot["description"] for robot in robots.values())


def test_check_describes_a_user_s_file_and_its_solver(tmp_path):
    (tmp_path / "panda.urdf").write_text(arm_urdf("panda"))
    free = robokin(f"check {tmp_path / 'panda.urdf'} --json").json
    assert (free["rank"], free["redundancy"], free["complete"]) == (6, 1, False)
    assert free["joints"][3]["upper"] == pytest.approx(np.radians(-4))
    locked = robokin(f"check {tmp_path / 'panda.urdf'} --lock j6=0 --json").json
    assert (locked["locked"], locked["redundancy"], locked["complete"]) == ({"j6": 0}, 0, True)
    assert "j0, j1, j2" in locked["pieper"]


def test_json_has_no_infinity():
    outcome = robokin("check planar_prr --json")
    assert "Infinity" not in outcome.out
    assert outcome.json["joints"][1]["lower"] is None


@pytest.mark.parametrize("argument", ["L:=0.4", "L=400mm", "arg.L:=0.4"])
def test_fk_takes_the_model_s_arguments(argument):
    answer = robokin(f"fk planar_prr {argument} --joints '0.1, 90deg, 0' --json").json
    assert_allclose(answer["coordinates"], [0.1, 0.8, pi / 2])
    assert answer["pose"] == rk.load("planar_prr", L=0.4).chain().fk([0.1, pi / 2, 0]).tolist()


def test_the_chain_options_reach_the_chain(tmp_path):
    (tmp_path / "c.yaml").write_text("version: 1\nhome: {left_elbow: 0}\n")
    answer = robokin(
        f"fk two_arm --config {tmp_path / 'c.yaml'} --base torso_link --tip left_tool0 "
        "--task 'y x' --lock left_shoulder=90deg --json"
    ).json
    assert answer["joint_names"] == ["left_elbow"]
    assert_allclose(answer["coordinates"], [2, 1])


def test_fk_points_out_bare_degrees_beside_its_answer():
    outcome = robokin("fk scara --joints '90 0 0 0' --json")
    assert (outcome.status, outcome.json["joints"][0]) == (0, 90)
    assert "outside its limits" in outcome.err
    assert "write 90deg" in outcome.err


def test_ik_gives_both_solutions_nearest_to_the_seed_first():
    line = "ik planar_prr --target '0.3 0.7 pi/3' --json"
    solutions = [
        [-0.3727502604, 0.5632945048, 0.4839030464],
        [0.4727502604, 2.5782981488, -1.5311006],
    ]
    outcome = robokin(line)
    assert (outcome.status, outcome.json["status"], outcome.json["complete"]) == (0, "solved", True)
    assert_allclose(outcome.json["solutions"], solutions)
    assert_allclose(robokin(f"{line} --seed '0.5 2.5 -1.5'").json["solutions"], solutions[::-1])
    assert_allclose(robokin(f"{line} --nearest").json["solutions"], solutions[:1])
    assert_allclose(robokin(f"{line} --limits joint1=0:0.5").json["solutions"], solutions[1:])


@pytest.mark.parametrize(
    ("target", "status", "words"),
    [("1.6 -0.2", "out_of_limits", "1.914"), ("3 0", "unreachable", "0.2 m")],
)
def test_ik_without_a_solution_says_why_and_exits_with_1(target, status, words):
    text, data = (robokin(f"ik planar_2r --target '{target}' {flag}") for flag in ("", "--json"))
    assert (text.status, data.status) == (1, 1)
    assert (data.json["status"], data.json["solutions"]) == (status, [])
    assert text.out.count(status) == 1
    assert words in text.out


def test_ik_marks_solutions_beyond_the_limits():
    answer = robokin("ik planar_2r --target '2 1' --ignore-limits --json").json
    assert answer["within_limits"] == [True, False]


def test_ik_takes_tolerances():
    line = "ik planar_2r l1=0.4 l2=0.3 --task pose --target '0.544 0.371 0 0 0 0.479 0.878'"
    assert "missing the target by 7e-05 m" in robokin(line).out
    assert robokin(f"{line} --position-tolerance 1e-6").status == 1
    assert robokin(f"{line} --position-tolerance 2mm --orientation-tolerance 0.01").status == 0


def test_ik_samples_a_family():
    answer = robokin("ik ppr --task position --target '0.5 0.35 1.2' --samples 30 --json").json
    (family,) = np.array(answer["families"])
    height, reach, angle = family.T
    assert len(family) == 30
    assert_allclose([height, reach], [1.2 + 0.1 * np.cos(angle), 0.5 - 0.1 * np.sin(angle)])


def test_ik_draws_its_solutions(tmp_path):
    assert robokin(f"ik planar_prr --target '0.3 0.7 pi/3' --plot {tmp_path}/ik.png").status == 0
    assert (tmp_path / "ik.png").read_bytes().startswith(b"\x89PNG")


def test_jacobian_answers_every_question():
    answer = robokin(
        "jacobian planar_prr --joints '0 pi/2 -pi/2' --velocity '1 0 1' --force '1 0 0' "
        "--joint-velocities '0 0 1' --json"
    ).json
    assert_allclose(answer["jacobian"], [[1, -0.5, 0], [0, 0.5, 0.5], [0, 1, 1]], atol=1e-12)
    assert (answer["rank"], answer["condition_number"], answer["feasible"]) == (2, None, False)
    assert_allclose(answer["achieved_velocity"], [1, 0.4, 0.8])
    assert_allclose(answer["joint_efforts"], [1, -0.5, 0], atol=1e-12)
    assert_allclose(answer["task_velocity"], [0, 0.5, 1], atol=1e-12)
    assert_allclose(answer["jacobian_rate"], [[0, -0.5, -0.5], [0] * 3, [0] * 3], atol=1e-12)


@pytest.mark.parametrize("axes", ["", "--tip-axes"])
def test_jacobian_warns_of_a_velocity_that_the_limits_forbid(axes):
    line = f"jacobian elbow_6r --joints '0.3 -1 1.2 0.4 1e-4 0.5' --velocity '0 0 0 0 .1 .1' {axes}"
    outcome = robokin(f"{line} --json")
    answer, limits = outcome.json, rk.load("elbow_6r").velocity_limits
    assert answer["feasible"]
    assert "near a singularity" in answer["scale_message"]
    assert answer["scale_message"] in outcome.err
    limited = np.array(answer["limited_joint_velocities"])
    assert np.abs(limited / limits).max() == pytest.approx(1)
    assert_allclose(limited, answer["scale"] * np.array(answer["joint_velocities"]), atol=1e-9)
    assert "limited joint velocities" in robokin(line).out
    regular = robokin(line.replace("1e-4", "1"))
    assert "limited" not in regular.out
    assert not regular.err


def test_jacobian_in_tip_axes():
    answer = robokin("jacobian polar_rp --joints '1 0.2' --tip-axes --json").json
    assert answer["row_names"] == ["vx", "vz"]
    assert_allclose(answer["jacobian"], [[-0.7, 0], [0, 1]], atol=1e-12)


def test_explain_gives_formulas_that_sympy_reads():
    answer = robokin("explain planar_prr --json").json
    assert answer["determinant"] == "L*cos(q2)"
    assert (answer["singularities"], answer["dimensions"]) == ([["cos(q2)"]], {"L": 0.5})
    assert sympy.Matrix(answer["jacobian"]).det().simplify() == sympy.sympify("L*cos(q2)")


def test_explain_checks_each_solution_and_exits_as_ik_does():
    within, beyond = (
        robokin(f"explain planar_2r --target {t} --json") for t in ("2,1", "1.6,-0.2")
    )
    assert (within.status, within.json["within_limits"]) == (0, [True, False])
    assert (beyond.status, beyond.json["within_limits"]) == (1, [False, False])
    assert np.max(within.json["errors"]) < 1e-12


def test_explain_needs_values_for_symbols_only_with_a_target(tmp_path):
    (tmp_path / "rr.csv").write_text("alpha,a,d,theta\n0,l1,0,q1\n0,l2,0,q2\n")
    line = f"explain {tmp_path / 'rr.csv'} l2:=0.3 --task 'x y'"
    answer = robokin(f"{line} --json").json
    assert (answer["determinant"], answer["dimensions"]) == ("l1*l2*sin(q2)", {"l2": 0.3})
    assert "no value for l1" in refusal(f"{line} --target '0.5 0'")


def test_check_names_a_visual_mesh_that_is_missing(tmp_path):
    visuals = (f'<visual><geometry><mesh filename="{n}.stl"/></geometry></visual>' for n in "abc")
    (tmp_path / "a.stl").touch()
    (tmp_path / "arm.urdf").write_text(
        f'<robot name="r"><link name="base"/><link name="arm">{"".join(visuals)}</link>'
        '<joint name="j" type="continuous"><parent link="base"/><child link="arm"/></joint></robot>'
    )
    (note,) = robokin(f"check {tmp_path / 'arm.urdf'} --json").json["notes"]
    assert "in place of b.stl and 1 more" in note

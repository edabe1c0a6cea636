"""`robokin init` on the <transmission> elements of ros_control and ros2_control."""

from math import tau

import pytest
import yaml

from robokin_ros import load
from robokin_ros.drives import Emulator
from support.command import robokin
from support.drives import arm, stream
from support.models import save
from support.shipped import SHIPPED

ACTUATOR_REDUCTIONS, JOINT_REDUCTIONS, OFFSETS = (30, -1), (-2, 0.5), (0.25, -1.5)


def motor_angles(kind, q):
    """The joint-to-actuator position maps in the documentation of transmission_interface."""
    (na1, na2), (nj1, nj2) = ACTUATOR_REDUCTIONS, JOINT_REDUCTIONS
    x1, x2 = q[0] - OFFSETS[0], q[1] - OFFSETS[1]
    if kind == "Differential":
        return [(x1 * nj1 + x2 * nj2) * na1, (x1 * nj1 - x2 * nj2) * na2]
    return [x1 * nj1 * na1, (x1 + x2 * nj2) * na2]


def transmission(kind, version, order=1):
    """Declare j3 as the first joint and j2 as the second; `order` -1 lists the second first."""

    def part(tag, name, number, reduction, more=""):
        if version == 1:
            inner = (
                f"<role>{tag}{number}</role><mechanicalReduction>{reduction}</mechanicalReduction>"
            )
            return f'<{tag} name="{name}">{inner}{more}</{tag}>'
        inner = f"<mechanical_reduction>{reduction}</mechanical_reduction>"
        return f'<{tag} name="{name}" role="{tag}{number}">{inner}{more}</{tag}>'

    parts = ""
    for i in (0, 1)[::order]:
        parts += part("actuator", f"m{i}", i + 1, ACTUATOR_REDUCTIONS[i])
        offset = f"<offset>{OFFSETS[i]}</offset>"
        parts += part("joint", f"j{3 - i}", i + 1, JOINT_REDUCTIONS[i], offset)
    tag = "type" if version == 1 else "plugin"
    inner = f"<{tag}> transmission_interface/{kind}Transmission </{tag}>{parts}"
    text = f'<transmission name="t">{inner}</transmission>'
    return text if version == 1 else f'<ros2_control name="c" type="system">{text}</ros2_control>'


def initialised(folder, elements):
    path = save(folder, "arm.urdf", arm().urdf.replace("</robot>", f"{elements}</robot>"))
    return load(path, config=robokin(f"init {path}").out)


@pytest.mark.parametrize("kind", ["Differential", "FourBarLinkage"])
@pytest.mark.parametrize(("version", "order"), [(1, 1), (1, -1), (2, 1), (2, -1)])
def test_the_written_config_gives_the_motor_angles_of_ros2_control(tmp_path, kind, version, order):
    emulator = Emulator(initialised(tmp_path, transmission(kind, version, order)))
    for q in [(0, 0), (0.4, 0), (-1, 2)]:
        (reading,) = stream(emulator, [0.0], {"j3": q[0], "j2": q[1]})[0].readings
        angles = [reading.counts[i] * tau / 4096 for i in (2, 1)]
        assert angles == pytest.approx(motor_angles(kind, q), abs=tau / 4096)
        assert reading.positions[:0:-1] == pytest.approx(q, abs=0.004)


def test_a_coupling_that_is_declared_twice_is_written_once(tmp_path):
    simple = '<transmission><joint name="j2"><mechanical_reduction>7</mechanical_reduction></joint>'
    elements = transmission("Differential", 1) + transmission("Differential", 2)
    robot = initialised(tmp_path, f"{elements}{simple}</transmission>")
    assert len(robot.config.couplings) == 1 and robot.tree.joints["j2"].reduction == -0.5


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"j2"', '"mount"'),
        ('"j2"', '"j3"'),
        (">0.5<", ">0<"),
        (">30<", ">nan<"),
        ("/Diff", "/HalfDiff"),
    ],
)
def test_a_coupling_that_cannot_be_used_is_passed_over(tmp_path, old, new):
    elements = transmission("Differential", 2).replace(old, new)
    assert initialised(tmp_path, elements).config.couplings == ()


def test_a_coupling_is_noted_until_a_config_takes_it(tmp_path):
    path = SHIPPED / "transmissions.urdf"
    assert "coupling of j2 and j3 is not in use" in robokin(f"check {path}").out
    config = save(tmp_path, "arm.yaml", robokin(f"init {path}").out)
    entries = yaml.safe_load(config.read_text("utf-8"))
    assert entries["couplings"] == [{"joints": ["j2", "j3"], "matrix": [[1, 1], [1, -1]]}]
    assert "not in use" not in robokin(f"check {path} --config {config}").out
    assert yaml.safe_load(robokin(f"init {path} --config {config}").out) == entries

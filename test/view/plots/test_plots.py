from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import robokin_ros as rk
from robokin_ros.trajectory import Waypoint, plan
from robokin_ros.view.plots import plot_ik, plot_trajectory
from support.arms import X, Y, serial_urdf, slide, tool, turn
from support.command import robokin


@pytest.fixture
def figures(monkeypatch):
    """The figures that get saved."""
    saved, save = [], Figure.savefig

    def remember(figure, *args, **keywords):
        saved.append(figure)
        save(figure, *args, **keywords)

    monkeypatch.setattr(Figure, "savefig", remember)
    return saved


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].texts]


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_each_format_is_written_the_same_every_time(tmp_path, name, start):
    contents = []
    for _ in range(2):
        assert robokin(f"workspace planar_2r --plot {tmp_path / name}").status == 0
        contents.append((tmp_path / name).read_bytes())
    assert contents[0].startswith(start)
    assert contents[0] == contents[1]


def test_a_planar_workspace_with_its_point(tmp_path, figures):
    robokin(f'workspace ppr --point "0.05 0.7" --plot {tmp_path}/a.png')
    (axes,) = figures[0].axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x [m]", "z [m]")
    corners = [patch.get_path().get_extents().extents for patch in axes.patches]
    assert np.allclose(corners, [(-0.1, -0.1, 1.1, 1.6), (0.1, 0.1, 0.9, 1.4)], atol=1e-4)
    assert "point (0.05, 0.35, 0.7) m: in the primary workspace only" in legend_of(figures[0])


def texts_of(axes):
    return {text.get_text() for text in axes.texts} - {""}


def test_corners_are_labelled_and_two_solutions_are_shaded(tmp_path, figures):
    arm = 'planar_2r l1=1 l2=.5 --limits "joint1=0:pi/2 joint2=-pi/2:pi/2"'
    robokin(f"workspace {arm} --point .5,1.3 --plot {tmp_path}/a.png")
    (axes,) = figures[0].axes
    corners = {"(-0.5, 1)", "(0, 1.5)", "(1.5, 0)", "(1, -0.5)", "(0.5, 1)", "(1, 0.5)"}
    assert texts_of(axes) == corners | {"r = 0.5", "r = 1.118", "r = 1.5"}
    assert len(axes.texts) == 12  # None is written twice in one place.
    assert np.allclose(
        axes.patches[1].get_path().get_extents().extents, (0, 0, 1.5, 1.5), atol=0.02
    )
    assert sum(line.get_label() == "arm at the point" for line in axes.lines) == 2


def test_singular_circles_are_dashed_and_labelled(tmp_path, figures):
    robokin(f"workspace planar_3r_y l1=1 l2=1 l3=1 --plot {tmp_path}/a.png")
    (axes,) = figures[0].axes
    dashed = [line.get_xydata() for line in axes.lines if line.get_linestyle() == "--"]
    assert set(np.linalg.norm(np.vstack(dashed), axis=1).round(9)) == {1, 3}
    assert texts_of(axes) == {"r = 1", "r = 3"}


def test_a_solid_of_revolution_is_shown_in_section_and_from_above(tmp_path, figures):
    robokin(f'workspace spherical_shoulder_4r --point "0.3 0.4 0.88" --plot {tmp_path}/a.png')
    _, section, above = figures[0].axes
    assert texts_of(section) == {"r = 0.2", "r = 0.8", "z = -0.4", "z = 1.2"}
    assert len(section.patches[0].get_path().to_polygons()) == 2  # the outline and the void
    assert np.allclose(section.lines[-1].get_xydata(), (0.5, 0.88))
    assert (above.get_title(), texts_of(above)) == ("from above", {"r = 0.8"})
    assert np.allclose(above.lines[-1].get_xydata(), (0.3, 0.4))


def test_another_solid_is_cut_through_the_point(tmp_path, figures):
    urdf = tmp_path / "gantry.urdf"
    urdf.write_text(serial_urdf([slide(axis=X), slide(axis=Y, limits=(0, 0.5)), slide()]))
    robokin(f'workspace {urdf} --point "0.3 0.1 0.88" --plot {tmp_path}/a.png')
    _, vertical, horizontal = figures[0].axes
    assert (vertical.get_title(), horizontal.get_title()) == (
        "cut at y = 0.1 m",
        "cut at z = 0.88 m",
    )
    assert np.allclose(
        horizontal.patches[0].get_path().get_extents().extents, (-1, 0, 1, 0.5), atol=1e-5
    )
    assert texts_of(horizontal) == {"2", "0.5"}


def test_every_solution_is_drawn_from_base_to_target(tmp_path, figures):
    robokin(f'ik planar_prr --target "0.3 0.7 pi/3" --plot {tmp_path}/a.png')
    arms = [line for line in figures[0].axes[0].lines if line.get_label().startswith("solution")]
    assert len(arms) == 2
    for line in arms:
        assert np.allclose(line.get_xydata()[[0, -1]], [(0, 0), (0.3, 0.7)])
    assert not np.allclose(arms[0].get_xydata(), arms[1].get_xydata())


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ('--target "1.6 -0.2"', ["beyond the limits"] * 2 + ["closest within the limits"]),
        ('--target "1.6 -0.2" --ignore-limits', ["beyond the limits"] * 2),
        ('--target "4 0"', ["closest within the limits"]),
    ],
)
def test_arms_that_are_no_solution_are_named(tmp_path, figures, options, expected):
    robokin(f"ik planar_2r {options} --plot {tmp_path}/a.png")
    assert [text.split(":")[0] for text in legend_of(figures[0])[:-1]] == expected


def test_six_joint_solutions_get_a_panel_each(tmp_path, figures):
    robokin(f'ik elbow_6r --target "0.6 0.2 0.7 0 2 0" --plot {tmp_path}/a.png')
    assert len(figures[0].axes) == 8


def test_task_curves_are_the_derivatives_of_each_other(tmp_path, figures):
    trajectory = plan(rk.load("scara").chain(), Waypoint(joints=[1, 2, 0.2, -2]), duration=3.0)
    plot_trajectory(trajectory, tmp_path / "a.png")
    grid = np.reshape(figures[0].axes[:8], (2, 4)).T[:3]
    assert grid[2, 0].get_ylabel() == "acceleration [rad/s², m/s²]"
    for column in grid.T:
        times = column[0].lines[0].get_xdata()
        curves = np.array([[line.get_ydata() for line in axes.lines[:4]] for axes in column])
        assert np.ptp(curves[0], axis=1).min() > 0.05
        assert np.allclose(
            np.gradient(curves[:2], times, axis=2, edge_order=2), curves[1:], atol=2e-3
        )


def test_efforts_are_drawn_and_set_against_their_limits(tmp_path, figures):
    trajectory = plan(rk.load("planar_2r").chain(), Waypoint(joints=[1, 1]), duration=2.0)
    plot_trajectory(trajectory, tmp_path / "a.png")
    efforts, shares = (figures[0].axes[index].lines[:2] for index in (3, 7))
    expected = trajectory.sample_efforts(efforts[0].get_xdata())
    assert np.allclose([line.get_ydata() for line in efforts], expected.T)
    assert np.allclose([line.get_ydata() for line in shares], (100 * expected / [300, 100]).T)


def test_the_tip_is_drawn_with_its_path_speed_and_phases(tmp_path, figures):
    circle = '--start "0.4 0" --centre "0 0" --angle 180deg --tool-speed 0.5 --duration 3'
    assert robokin(f"plan {circle} --profile trapezoid --plot {tmp_path / 'a.png'}").status == 0
    path, speed, acceleration = figures[0].axes[-3:]
    assert np.allclose(np.hypot(*path.lines[0].get_data()), 0.4)
    ramp = 3 - 0.4 * np.pi / 0.5
    assert np.allclose([line.get_xdata()[0] for line in speed.lines[1:]], [ramp, 3 - ramp])
    assert np.interp(1.5, *speed.lines[0].get_data()) == pytest.approx(0.5)
    assert np.interp(1.5, *acceleration.lines[0].get_data()) == pytest.approx(0.5**2 / 0.4)


def test_names_stay_plain_text(tmp_path):
    name = r"_$\frac{$ 腕"
    urdf = serial_urdf([turn(), turn((0.4, 0, 0)), tool((0.3, 0, 0))], name)
    chain = rk.Robot.from_urdf(urdf.replace('"j0"', f'"{name}"')).chain(task="x y")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot_ik(chain, [0.5, 0], chain.ik([0.5, 0]), tmp_path / "ik.svg")
        plot_trajectory(plan(chain, Waypoint(joints=[1, 1])), tmp_path / "plan.svg")
    for file, times in (("ik.svg", 1), ("plan.svg", 4)):
        assert "".join(ElementTree.parse(tmp_path / file).getroot().itertext()).count(name) == times

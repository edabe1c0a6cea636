"""A six-axis arm whose links are meshes that are not convex, in each format and in other units."""

import numpy as np
import pytest

import robokin_ros as rk
from support.shipped import SIX_AXES, frame, limb

_LENGTHS = [np.array(xyz.split(), float) for xyz, _ in SIX_AXES] + [np.array([0.06, 0, 0])]
_FILES = {"stl": 0.001, "obj": 1.0, "dae": 1.0}  # With the scale that the URDF gives.


def dumbbell(end, radius):
    """Return a rod from the origin to a point, with a knob at each end."""
    trimesh = pytest.importorskip("trimesh")
    knobs = [trimesh.creation.icosphere(1, radius).apply_translation(at) for at in (0 * end, end)]
    return sum(knobs, trimesh.creation.cylinder(radius / 3, segment=[0 * end, end], sections=8))


def torus(major, minor):
    mesh = pytest.importorskip("trimesh").creation.torus(major, minor, 24, 8)
    return {"vertices": mesh.vertices, "triangles": mesh.faces}


def cube(side, is_open=False):
    """Return a cube about the origin; an open one has no lid."""
    mesh = pytest.importorskip("trimesh").creation.box([side] * 3)
    kept = (mesh.face_normals[:, 2] < 0.5) | (not is_open)
    return {"vertices": mesh.vertices, "triangles": mesh.faces[kept]}


def save_mesh_arm(folder):
    text = '<link name="base"/>' + limb("l", "base") + frame("l6", "tool0", ".06 0 0")
    for number, end in enumerate(_LENGTHS):
        suffix, scale = list(_FILES.items())[number % 3]
        name = f"link{number}.{suffix}"
        dumbbell(end, 0.02).apply_scale(1 / scale).export(folder / name)
        shape = f'<geometry><mesh filename="{name}" scale="{scale} {scale} {scale}"/></geometry>'
        both = f"<visual>{shape}</visual><collision>{shape}</collision>"
        link = f"l{number}" if number else "base"
        text = text.replace(f'<link name="{link}"/>', f'<link name="{link}">{both}</link>')
    (folder / "arm.urdf").write_text(f'<robot name="mesh_arm">{text}</robot>')
    return folder / "arm.urdf"


def mesh_arm(folder, config=None):
    return rk.load(save_mesh_arm(folder), config=config)


def slider(geometry, config=None):
    """Return a robot whose one shape slides along x."""
    limit = '<limit lower="-5" upper="5" effort="1" velocity="1"/>'
    return rk.Robot.from_urdf(
        f'<robot name="slider"><link name="rail"/><link name="cart"><collision>{geometry}'
        '</collision></link><joint name="x" type="prismatic"><parent link="rail"/>'
        f'<child link="cart"/>{limit}</joint></robot>',
        config,
    )

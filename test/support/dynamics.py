"""Random robots with masses, and what Pinocchio and MuJoCo say of them."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

UR5 = Path(__file__).parents[1] / "data" / "ur5_inertial.urdf"


def numbers(values):
    return " ".join(repr(float(value)) for value in values)


def random_urdf(seed, joints=6, branches=False, mimics=False, limit=1000.0):
    """Links l0, l1 … on the joints j0, j1 … of any kind, with fixed links f0, f1 … between."""
    random, parts, parents = np.random.default_rng(seed), ['<link name="l0"/>'], ["l0"]

    def origin():
        xyz, rpy = random.uniform(-0.3, 0.3, 3), random.uniform(-3, 3, 3)
        return f'<origin xyz="{numbers(xyz)}" rpy="{numbers(rpy)}"/>'

    def link(name):
        shape = random.uniform(-0.2, 0.2, (3, 3))
        second_moments = shape @ shape.T + 1e-3 * np.eye(3)
        tensor = np.trace(second_moments) * np.eye(3) - second_moments
        pairs = zip(*np.triu_indices(3), strict=True)
        inertia = " ".join(f'i{"xyz"[i]}{"xyz"[j]}="{tensor[i, j]}"' for i, j in pairs)
        mass = f'<mass value="{random.uniform(0.3, 4)}"/><inertia {inertia}/>'
        return f'<link name="{name}"><inertial>{origin()}{mass}</inertial></link>'

    def joint(name, kind, parent, child, body=""):
        ends = f'<parent link="{parent}"/><child link="{child}"/>'
        return f'{link(child)}<joint name="{name}" type="{kind}">{ends}{origin()}{body}</joint>'

    for i in range(joints):
        parent = random.choice(parents) if branches else parents[-1]
        if random.random() < 0.3:
            parts.append(joint(f"to_f{i}", "fixed", parent, f"f{i}"))
            parent = f"f{i}"
        axis = random.normal(size=3)
        body = f'<axis xyz="{numbers(axis / np.linalg.norm(axis))}"/>'
        body += f'<limit lower="{-limit}" upper="{limit}" effort="100" velocity="2"/>'
        if mimics and i % 3 == 2:
            factors = f'multiplier="{random.uniform(-2, 2)}" offset="{random.uniform(-1, 1)}"'
            body += f'<mimic joint="j{3 * random.integers(i // 3 + 1)}" {factors}/>'
        kind = random.choice(["revolute", "continuous", "prismatic"])
        parts.append(joint(f"j{i}", kind, parent, f"l{i + 1}", body))
        parents.append(f"l{i + 1}")
    return f'<robot name="random">{"".join(parts)}</robot>'


class Pinocchio:
    """The dynamics of some joints, where mimics follow and the other joints are `held`."""

    def __init__(self, urdf, names, held=None):
        self.pin = pytest.importorskip("pinocchio")
        self.model = self.pin.buildModelFromXML(urdf)
        self.data = self.model.createData()
        self.map, self.offset = np.zeros((self.model.nv, len(names))), np.zeros(self.model.nv)
        for joint in ElementTree.fromstring(urdf).findall("joint"):
            if joint.get("type") == "fixed":
                continue
            row = self.model.joints[self.model.getJointId(joint.get("name"))].idx_v
            mimic = joint.find("mimic")
            follows = {"joint": joint.get("name")} if mimic is None else mimic.attrib
            source, factor = follows["joint"], float(follows.get("multiplier", 1))
            self.offset[row] = float(follows.get("offset", 0))
            if source in names:
                self.map[row, names.index(source)] = factor
            else:
                self.offset[row] += factor * (held or {}).get(source, 0.0)

    def carry(self, link, mass, centre, inertia=(0, 0, 0), rpy=(0, 0, 0)):
        frame = self.model.frames[self.model.getFrameId(link)]
        pose = frame.placement * self.pin.SE3(
            self.pin.rpy.rpyToMatrix(*rpy), np.array(centre, float)
        )
        body = self.pin.Inertia(mass, np.zeros(3), np.diag(np.array(inertia, float)))
        self.model.appendBodyToJoint(frame.parentJoint, body, pose)

    def configuration(self, q):
        return self.pin.integrate(
            self.model, self.pin.neutral(self.model), self.map @ q + self.offset
        )

    def efforts(self, q, qd, qdd):
        return (
            self.pin.rnea(
                self.model, self.data, self.configuration(q), self.map @ qd, self.map @ qdd
            )
            @ self.map
        )

    def mass_matrix(self, q):
        upper = np.triu(self.pin.crba(self.model, self.data, self.configuration(q)))
        return self.map.T @ (upper + np.triu(upper, 1).T) @ self.map

    def energy(self, q, qd):
        potential = self.pin.computePotentialEnergy(self.model, self.data, self.configuration(q))
        return potential + qd @ self.mass_matrix(q) @ qd / 2


def mujoco_fall(urdf, names, start, seconds, armature=0.0, damping=0.0):
    """The joints after a fall from rest, by the Runge-Kutta method in steps of 0.1 ms."""
    mujoco = pytest.importorskip("mujoco")
    model = mujoco.MjModel.from_xml_string(urdf)
    model.opt.timestep, model.opt.integrator = 1e-4, mujoco.mjtIntegrator.mjINT_RK4
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT
    columns = [model.joint(name).qposadr[0] for name in names]
    model.dof_armature[columns] += armature
    model.dof_damping[columns] += damping
    data = mujoco.MjData(model)
    data.qpos[columns] = start
    mujoco.mj_step(model, data, round(seconds / model.opt.timestep))
    return data.qpos[columns]

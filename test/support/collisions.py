"""Pinocchio with coal, as an independent judge of collisions, and obstacles to judge with."""

from itertools import combinations

import numpy as np

import robokin_ros as rk
from robokin_ros.collision import Box, Cylinder, Mesh, Sphere


class Judge:
    """Reads the URDF itself. It takes from a scene only the obstacles and the names of the pairs.

    The names come from `pairs` if that is given, as a set of frozen sets.
    """

    def __init__(self, scene, arm, package_folders=(), pairs=None):
        import pinocchio as pin

        self._pin, robot = pin, scene.robot
        self.model = model = pin.buildModelFromXML(robot.urdf)
        folders = [str(folder) for folder in (*package_folders, robot.folder or ".")]
        self.shapes = shapes = pin.buildGeomFromUrdfString(
            model, robot.urdf, pin.GeometryType.COLLISION, package_dirs=folders
        )
        self.names = [model.frames[each.parentFrame].name for each in shapes.geometryObjects]
        for name, shape in scene.obstacles.items():
            frame = model.frames[model.getFrameId(shape.link or robot.link_names[0], pin.BODY)]
            own = pin.SE3(pin.rpy.rpyToMatrix(*shape.rpy), np.array(shape.xyz))
            place = frame.parentJoint, frame.placement * own
            shapes.addGeometryObject(pin.GeometryObject(name, *place, coal_shape(shape)))
            self.names.append(name)
        pairs = checked_pairs(scene) if pairs is None else pairs
        for a, b in combinations(range(len(self.names)), 2):
            if frozenset((self.names[a], self.names[b])) in pairs:
                shapes.addCollisionPair(pin.CollisionPair(a, b))
        self.data, self.shape_data = model.createData(), pin.GeometryData(shapes)
        self._arm = arm

    def configurations(self, rows):
        """Return Pinocchio's vectors for (N, n) values of the chain."""
        arm, robot, rows = self._arm, self._arm.robot, np.atleast_2d(rows)
        values = dict(zip(robot.joint_names, robot.home, strict=True)) | dict(arm.locked)
        values = robot.tree.with_mimics(values | dict(zip(arm.joint_names, rows.T, strict=True)))
        result = np.empty((len(rows), self.model.nq))
        for name, joint in list(zip(self.model.names, self.model.joints, strict=True))[1:]:
            value = values[name] + np.zeros(len(rows))
            columns = [value] if joint.nq == 1 else [np.cos(value), np.sin(value)]
            result[:, joint.idx_q : joint.idx_q + joint.nq] = np.transpose(columns)
        return result

    def collides(self, rows):
        return self.collides_at(self.configurations(rows))

    def collides_at(self, configurations):
        check = self._pin.computeCollisions
        parts = self.model, self.data, self.shapes, self.shape_data
        return np.array([check(*parts, q, True) for q in configurations], bool)

    def encloses(self, q):
        """Whether a point of one shape of a pair lies in the other's mesh."""
        parts = self.model, self.data, self.shapes, self.shape_data
        self._pin.updateGeometryPlacements(*parts, self.configurations(q)[0])
        for pair in self.shapes.collisionPairs:
            first, second = self._triangles(pair.first), self._triangles(pair.second)
            if max(winding_number(first, second[0, 0]), winding_number(second, first[0, 0])) > 0.5:
                return True
        return False

    def _triangles(self, index):
        """Return the (t, 3, 3) corners of a mesh's triangles; for any other shape, its centre."""
        shape, pose = self.shapes.geometryObjects[index].geometry, self.shape_data.oMg[index]
        corners = np.zeros((1, 3, 3))
        if hasattr(shape, "num_tris"):
            triangles = map(shape.tri_indices, range(shape.num_tris))
            corners = shape.vertices()[[[each[0], each[1], each[2]] for each in triangles]]
        return corners @ pose.rotation.T + pose.translation

    def distances(self, q):
        """Return the least distance of each pair of names."""
        parts = self.model, self.data, self.shapes, self.shape_data
        self._pin.computeDistances(*parts, self.configurations(q)[0])
        found = {}
        for pair, result in zip(
            self.shapes.collisionPairs, self.shape_data.distanceResults, strict=True
        ):
            names = frozenset((self.names[pair.first], self.names[pair.second]))
            found[names] = min(found.get(names, np.inf), result.min_distance)
        return found

    def is_free(self, trajectory, step=0.002):
        """Judge samples between which no joint moves by more than a step."""
        count = int(trajectory.duration * trajectory.peak_velocities.max() / step) + 2
        times = np.linspace(0, trajectory.duration, count)
        return not self.collides(trajectory.sample(times).positions).any()


def winding_number(triangles, point):
    """Sum the solid angles, by the formula of Van Oosterom and Strackee."""
    rays = triangles - point
    a, b, c = np.swapaxes(rays / np.linalg.norm(rays, axis=2, keepdims=True), 0, 1)
    volumes, cosines = np.sum(a * np.cross(b, c), axis=1), np.sum(a * b + b * c + c * a, axis=1)
    return abs(np.arctan2(volumes, 1 + cosines).sum()) / (2 * np.pi)


def checked_pairs(scene):
    return {frozenset(scene.checker.names(k)) for k in range(len(scene.checker.model.pairs))}


def coal_shape(shape):
    import coal

    if isinstance(shape, Mesh) and shape.filename:
        return coal.MeshLoader().load(str(shape.filename), np.array(shape.scale))
    if isinstance(shape, Mesh):
        mesh = coal.BVHModelOBBRSS()
        mesh.beginModel(len(shape.triangles), len(shape.vertices))
        mesh.addVertices(shape.vertices * shape.scale)
        mesh.addTriangles(np.array(shape.triangles))
        mesh.endModel()
        return mesh
    if isinstance(shape, Box):
        return coal.Box(*shape.size)
    if isinstance(shape, Sphere):
        return coal.Sphere(shape.radius)
    return coal.Cylinder(shape.radius, shape.length)


def clutter(seed, count=9, reach=0.8):
    """Return boxes, cylinders and spheres round a robot, clear of its base."""
    random, obstacles = np.random.default_rng(seed), {}
    for k in range(count):
        angle, radius = random.uniform(0, 2 * np.pi), random.uniform(0.55, 1) * reach
        xyz = radius * np.cos(angle), radius * np.sin(angle), random.uniform(0, reach)
        place = {"xyz": xyz, "rpy": random.uniform(-3, 3, 3)}
        a, b, c = random.uniform(0.01, 0.35, 3) * reach
        kinds = Box((a, b, c), **place), Cylinder(a / 3, b, **place), Sphere(c / 3, **place)
        obstacles[f"thing{k}"] = kinds[k % 3]
    return obstacles


def random_rows(arm, count, seed=0):
    lower, upper = np.maximum(arm.lower, -np.pi), np.minimum(arm.upper, np.pi)
    return np.random.default_rng(seed).uniform(lower, upper, (count, len(lower)))


# The elbow_6r on a table, with a post between two of its configurations.
CELL = {
    "table": {"size": [3, 3, 0.05], "xyz": [0, 0, -0.03]},
    "post": {"radius": 0.05, "length": 1.6, "xyz": [0.7, 0, 0.8]},
}
BEFORE, BEYOND = np.array([[side, 0.5, 0.2, 0.0, 0.6, 0.0] for side in (-0.8, 0.8)])


def two_links():
    """Return the planar_2r with room for both its branches."""
    limits = {"joint1": [-3.2, 3.2], "joint2": [-3.2, 3.2]}
    return rk.load("planar_2r", l1=1, l2=1, config={"position_limits": limits})


def cell_config(**settings):
    home = {f"joint{number}": float(value) for number, value in enumerate(BEFORE, 1)}
    return {"home": home, "collisions": {"obstacles": CELL, **settings}}

"""A judge of lines that shares no code with the planner: small damped steps on Pinocchio's FK."""

import numpy as np
import pinocchio as pin

STEPS = 200  # They are closest at the start, where a fold makes the joints move like a root.
ON_LINE = 1e-7  # [m and rad] at each step
TUBE = 5e-4  # [m and rad] while the joints make their way from one step to the next
JOINT_STEP = 0.02  # [rad or m]
ITERATIONS = 300  # For one step. Enough for a self-motion of half a turn.
NUDGES = 6  # Starts 1e-4 off the given one, since no Jacobian tells how to leave a fold.


class Peer:
    """Pinocchio's model of a chain whose task is a pose or a position, and that has no mimics."""

    def __init__(self, urdf, chain):
        self.chain, self.model = chain, pin.buildModelFromXML(urdf)
        self.data, self.tip = self.model.createData(), self.model.getBodyId(chain.tip)
        self.joints = [self.model.joints[self.model.getJointId(n)] for n in chain.joint_names]
        self.columns = [joint.idx_v for joint in self.joints]
        self.rows = 3 if chain.task == "position" else 6

    def configuration(self, q):
        tangent = np.zeros(self.model.nv)
        tangent[self.columns] = q
        return pin.integrate(self.model, pin.neutral(self.model), tangent)

    def pose(self, q):
        """The tip's placement in the model's root frame."""
        pin.forwardKinematics(self.model, self.data, self.configuration(q))
        return pin.updateFramePlacement(self.model, self.data, self.tip).copy()

    def in_base(self, pose):
        """The 4x4 matrix of a placement, in the chain's base frame."""
        base = pin.updateFramePlacement(
            self.model, self.data, self.model.getBodyId(self.chain.base)
        )
        return base.actInv(pose).homogeneous

    def error(self, q, target):
        pose = self.pose(q)
        turn = pin.log3(target.rotation @ pose.rotation.T)
        return np.append(target.translation - pose.translation, turn)[: self.rows]

    def misses(self, rows, start, shift):
        """The greatest distance [m] and angle [rad] from the line that shifts the start's pose."""
        errors = np.array([self.error(q, self.pose(start)) for q in rows])
        along = (-errors[:, :3] @ shift / (shift @ shift)).clip(0, 1)
        distances = np.linalg.norm(errors[:, :3] + np.outer(along, shift), axis=1)
        return distances.max(), np.linalg.norm(errors[:, 3:], axis=1).max()

    def finds_a_way(self, start, shift):
        """Whether the joints can shift the tip by a (3,) vector [m], within their limits."""
        nudges = np.random.default_rng(0).normal(size=(NUDGES // 2, len(start))) * 1e-4
        starts = (start + np.vstack([nudges, -nudges])).clip(self.chain.lower, self.chain.upper)
        return any(self._traces(q, self.pose(start), shift, k % 2) for k, q in enumerate(starts))

    def _traces(self, q, first, shift, is_bold):
        for s in np.linspace(0, 1, STEPS + 1)[1:] ** 2:
            target = pin.SE3(first.rotation, first.translation + s * shift)
            for iteration in range(ITERATIONS):
                error = self.error(q, target)
                if (norm := np.linalg.norm(error)) < ON_LINE:
                    break
                if iteration and norm > TUBE:
                    return False
                q = self._step(q, error, 1e-15 + 1e-3 * norm ** (1 + is_bold))
            else:
                return False
        return True

    def _step(self, q, error, damping):
        """A damped least-squares step, without the joints that it pushes against a limit."""
        jacobian = pin.computeFrameJacobian(
            self.model, self.data, self.configuration(q), self.tip, pin.LOCAL_WORLD_ALIGNED
        )[: self.rows, self.columns]
        while True:
            gram = jacobian @ jacobian.T + damping * np.eye(self.rows)
            step = jacobian.T @ np.linalg.solve(gram, error)
            pushed = np.where(step < 0, q <= self.chain.lower, q >= self.chain.upper) & (step != 0)
            if not pushed.any():
                step *= JOINT_STEP / max(np.abs(step).max(), JOINT_STEP)
                return (q + step).clip(self.chain.lower, self.chain.upper)
            jacobian[:, pushed] = 0


def directions(count):
    """The six along the axes, which keep an arm in its planes of symmetry, and random others."""
    random = np.random.default_rng(0).normal(size=(count - 6, 3))
    return np.vstack([np.eye(3), -np.eye(3), random / np.linalg.norm(random, axis=1)[:, None]])

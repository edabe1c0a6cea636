"""All the encoders of a robot, and the readings that come from them, faults included."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from robokin_ros.drives.drive import coupling_matrix, drive_of
from robokin_ros.drives.encoder import Encoder
from robokin_ros.drives.faults import Faults
from robokin_ros.drives.plant import Plant
from robokin_ros.drives.servo import MotorState
from robokin_ros.drives.sparse_map import SparseMap
from robokin_ros.drives.velocity_estimators import EdgeEstimator, WindowEstimator
from robokin_ros.errors import InputError
from robokin_ros.robot import Robot
from robokin_ros.wording import unknown


class Reading(NamedTuple):
    """The encoders' readings at one instant, in the order of the robot's `joint_names`.

    In `counts`, `index_pulses` and `homed`, any second encoders follow those of the joints.

    Attributes:
        time: When they were taken [s].
        positions: The joint values [rad or m] that the counts give.
        velocities: The joint velocities [rad/s or m/s] that the counts give.
        efforts: The efforts at the joints [N m or N]; empty if all motors are ideal.
        counts: The counts, as the hardware shows them.
        index_pulses: Whether an index pulse passed since the tick before.
        homed: Whether each count is referenced to the joint's zero; for a coupled joint, whether
            all the counts are that its position comes from.
    """

    time: float
    positions: list[float]
    velocities: list[float]
    efforts: list[float]
    counts: list[int]
    index_pulses: list[bool]
    homed: list[bool]


class Feedback:
    """Reads a plant through its encoders.

    Attributes:
        names: Those of the joints, then JOINT/motor or JOINT/joint for each second encoder.
        encoders: One for each name.
        sensing: Row i times the joints is what encoder i senses, apart from backlash.
        stuck: The indices of the encoders that keep their count.
    """

    def __init__(
        self, robot: Robot, plant: Plant, velocity_method: str, velocity_window: float
    ) -> None:
        self._plant, self._joints = plant, robot.joint_names
        drives = [drive_of(robot, name) for name in self._joints]
        seconds = [replace(d, encoder=d.second_encoder) for d in drives if d.second_encoder]
        self.names = (*self._joints, *(f"{d.joint.name}/{d.encoder.mount}" for d in seconds))
        self._mounts = [
            (self._joints.index(drive.joint.name), drive.encoder.mount == "motor")
            for drive in drives + seconds
        ]
        self.encoders = list(map(Encoder, drives + seconds, self._sense()))
        self._firsts = self.encoders[: len(drives)]
        estimator = EdgeEstimator if velocity_method == "edges" else WindowEstimator
        self._estimator = estimator(self._firsts, velocity_window)

        coupling, identity = coupling_matrix(robot), np.eye(len(drives))
        rows = [(coupling if on_motor else identity)[i] for i, on_motor in self._mounts]
        self.sensing = np.array(rows).reshape(len(rows), len(drives))
        self._to_joints = SparseMap(np.linalg.inv(self.sensing[: len(drives)]))
        self._to_joint_efforts = SparseMap(coupling.T)
        self._in_transit: deque[Reading] = deque()
        self.set_faults(Faults())

    def set_faults(self, faults: Faults) -> None:
        """Put faults in force, and restart their random sequences."""
        for name in faults.joints:
            if name not in self.names:
                raise InputError(unknown("faulty joint", name, self.names))
        self.faults, named = faults, set(faults.joints or self._joints)
        joints = (encoder.drive.joint.name for encoder in self.encoders)
        faulty = [i for i, joint in enumerate(joints) if {joint, self.names[i]} & named]
        self.stuck = faulty if faults.stuck else []
        # One stream each, so that neither the drops nor second encoders change the noise.
        self._drops, first, second = (
            Random(f"{stream} {faults.seed}") for stream in ("drop", "noise", "second noise")
        )
        errs = (faults.noise or faults.offset) and not faults.stuck
        self._erring = {i: first if i < len(self._joints) else second for i in faulty if errs}

    def forget_delayed(self) -> None:
        """Drop the readings that are still on their way."""
        self._in_transit.clear()

    def read(self, time: float, elapsed: float, motors: Mapping[str, MotorState]) -> list[Reading]:
        """Sample at `time`, `elapsed` seconds after power-up. Return the readings that arrive."""
        faults, sensed = self.faults, self._sense()
        for i in self.stuck:
            sensed[i] = self.encoders[i].sensed
        for i, noise in self._erring.items():
            sensed[i] += faults.offset + (noise.gauss(0.0, faults.noise) if faults.noise else 0.0)
        for encoder, position in zip(self.encoders, sensed, strict=True):
            encoder.sample(position)
        velocities = self._estimator.update(elapsed)
        if self._drops.random() >= faults.drop:
            self._in_transit.append(self._reading(time, velocities, motors))
        arrived = []
        while self._in_transit and time - self._in_transit[0].time >= faults.latency:
            arrived.append(self._in_transit.popleft())
        return arrived

    def _sense(self) -> list[float]:
        motors, joints = self._plant.motor_positions, self._plant.positions
        return [motors[i] if on_motor else joints[i] for i, on_motor in self._mounts]

    def _reading(
        self, time: float, velocities: list[float], motors: Mapping[str, MotorState]
    ) -> Reading:
        encoders = self.encoders
        homed = [encoder.homed for encoder in encoders]
        for i, row in self._to_joints.rows.items():
            homed[i] = homed[i] and all(encoders[j].homed for j, _ in row)
        efforts = []
        if motors:
            efforts = [motors[name].effort if name in motors else 0.0 for name in self._joints]
            efforts = self._to_joint_efforts(efforts)
        return Reading(
            time,
            self._to_joints([encoder.position for encoder in self._firsts]),
            self._to_joints(velocities),
            efforts,
            [encoder.count for encoder in encoders],
            [encoder.index for encoder in encoders],
            homed,
        )

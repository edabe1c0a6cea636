"""What `robokin plan` says about the joints' efforts, or about why they are unknown."""

from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.cli.output import print_table, printable
from robokin_ros.errors import ModelError
from robokin_ros.trajectory import Trajectory
from robokin_ros.trajectory.axes import has_robot
from robokin_ros.trajectory.efforts import effort_limits, effort_units
from robokin_ros.trajectory.trajectory import Samples
from robokin_ros.wording import beyond_limit


class EffortReport:
    """The efforts at some samples of a trajectory. A lack of inertias is no error here."""

    def __init__(self, trajectory: Trajectory, samples: Samples) -> None:
        self._chain = chain = trajectory.chain
        self._limits, self._units = effort_limits(chain), effort_units(chain)
        self._values: FloatArray | None = None
        self._peaks = np.full(len(self._limits), np.nan)
        self._why_unknown: str | None = None
        try:
            self._values, self._peaks = chain.inverse_dynamics(*samples), trajectory.peak_efforts
        except ModelError as error:
            self._why_unknown = str(error)

    @property
    def excesses(self) -> dict[str, str]:
        """By the name of each joint that exceeds its limit, what it would need."""
        joints = zip(self._chain.joint_names, self._peaks, self._units, self._limits, strict=True)
        return {
            name: beyond_limit(name, peak, unit, [limit], "effort")
            for name, peak, unit, limit in joints
            if peak > limit
        }

    def columns(self, suffix: str) -> list[tuple[list[str], FloatArray]]:
        """Return the headings, with a suffix after each name, and the values; if they are known."""
        joints = zip(self._chain.joint_names, self._units, strict=True)
        header = [f"{name}{suffix} [{unit}]" for name, unit in joints]
        return [] if self._values is None else [(header, self._values)]

    def as_json(self) -> dict[str, Any]:
        """Return the keys about efforts."""
        return {
            "efforts": self._values,
            "peak_efforts": None if self._why_unknown else self._peaks,
            "effort_limits": self._limits,
            "overloaded_joints": None if self._why_unknown else list(self.excesses),
            "why_no_efforts": self._why_unknown,
        }

    def print_table(self, times: FloatArray) -> None:
        """Print the efforts against the samples' times [s], and then their peaks and limits."""
        for header, values in self.columns(""):
            limits = [limit if np.isfinite(limit) else "none" for limit in self._limits]
            rows = [*np.column_stack([times, values]), ["peak", *self._peaks], ["limit", *limits]]
            print("\nEfforts")
            print_table(rows, ["t [s]", *header])
        if self._why_unknown and has_robot(self._chain):
            print(f"\nThe efforts are unknown: {printable(self._why_unknown)}")

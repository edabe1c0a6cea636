"""What `robokin plan` prints about a trajectory: tables, CSV and JSON."""

import csv
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.cli.chain_output import (
    angle_unit,
    chain_keys,
    joint_units,
    shown_coordinates,
    shown_joints,
)
from robokin_ros.cli.output import print_table, printable

if TYPE_CHECKING:
    from robokin_ros.cli.verbs.plan_efforts import EffortReport
    from robokin_ros.trajectory import Trajectory
    from robokin_ros.trajectory.programs.program import Program
    from robokin_ros.trajectory.trajectory import Samples

_DERIVATIVES = (("", ""), (" velocity", "/s"), (" acceleration", "/s²"))  # Name and unit suffixes.
_POWERS = ("1", "τ", "τ²", "τ³", "τ⁴", "τ⁵")
_MEANING_OF_S = (
    "s is the way along the path since the last stop: on a line or an arc in m, "
    "or in rad if the tip only turns."
)
_NEGLIGIBLE = 1e-9  # A term that adds less than this over its phase is left by rounding.
_MAX_UNASKED_PHASES = 1000  # In JSON. A time-optimal or a recorded motion has very many.

_Columns = tuple[list[str], FloatArray]  # Their headings, and (times, columns) values.


@dataclass(frozen=True, eq=False)
class Report:
    """A trajectory at some times [s], with angles in degrees or not, and the program behind it."""

    trajectory: "Trajectory"
    times: FloatArray
    degrees: bool
    program: "Program | None"

    def as_json(self, coefficients: bool) -> dict[str, Any]:
        """Return everything in SI units. Very many phases are given only if they are asked for."""
        trajectory = self.trajectory
        samples, tool = self._samples, trajectory.sample_tool(self.times)
        has_phases = coefficients or len(trajectory.phases) <= _MAX_UNASKED_PHASES
        return {
            "status": "planned",
            "duration": trajectory.duration,
            "shortest_duration": trajectory.shortest_duration,
            "waypoint_times": trajectory.waypoint_times,
            "times": self.times,
            **samples._asdict(),
            "coordinates": trajectory.chain.coordinates(samples.positions),
            "tool_velocities": tool.velocities if self._has_tip else None,
            "tool_accelerations": tool.accelerations if self._has_tip else None,
            "peak_velocities": trajectory.peak_velocities,
            "peak_accelerations": trajectory.peak_accelerations,
            **self.efforts.as_json(),
            "phases": [each._asdict() for each in trajectory.phases] if has_phases else None,
            **chain_keys(trajectory.chain),
        }

    def print_tables(self, coefficients: bool, tip_rates: bool) -> None:
        """Print a program's segments, the phases if they are asked for, and the samples."""
        if self.program:
            print("\nSegments")
            print_table(self._segments(self.program), ["segment", "path", "arrives [s]", "label"])
        if coefficients:
            print("\nPhases, with the coefficients of the time τ since each starts")
            header, rows = self._phases()
            print_table(rows, header)
            if any(phase.variable == "path" for phase in self.trajectory.phases):
                print(_MEANING_OF_S)
        positions, velocities, accelerations = self._joints(named=False)
        tables = {
            "Positions": [positions, *self._task()],
            "Velocities": [velocities],
            "Accelerations": [accelerations],
        }
        if tip_rates:
            titles = "Velocity of the tip", "Acceleration of the tip"
            tables |= {title: [part] for title, part in zip(titles, self._tip(), strict=True)}
        for title, parts in tables.items():
            header, values = self._against_time(parts)
            print(f"\n{title}")
            print_table(values, header)
        self.efforts.print_table(self.times)

    def print_csv(self, coefficients: bool) -> None:
        """Print the samples, or else the phases."""
        if coefficients:
            header, rows = self._phases()
        else:
            tip = self._tip() if self._has_tip else []
            parts = [
                *self._joints(named=True),
                *self._task(),
                *tip,
                *self.efforts.columns(" effort"),
            ]
            header, values = self._against_time(parts)
            rows = (values + 0.0).tolist()
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(_escape_formulas(header))
        writer.writerows(map(_escape_formulas, rows) if coefficients else rows)

    @cached_property
    def efforts(self) -> "EffortReport":
        """The part about the joints' efforts."""
        from robokin_ros.cli.verbs.plan_efforts import EffortReport

        return EffortReport(self.trajectory, self._samples)

    @cached_property
    def _samples(self) -> "Samples":
        return self.trajectory.sample(self.times)

    @property
    def _has_tip(self) -> bool:
        from robokin_ros.trajectory.axes import has_tip

        return has_tip(self.trajectory.chain)

    def _against_time(self, parts: list[_Columns]) -> _Columns:
        header = ["t [s]", *(name for names, _ in parts for name in names)]
        return header, np.column_stack([self.times, *(values for _, values in parts)])

    def _joints(self, named: bool) -> list[_Columns]:
        """Return positions, velocities and accelerations; `named` says which in each heading."""
        chain, samples = self.trajectory.chain, self._samples
        joints = list(zip(chain.joint_names, joint_units(chain, self.degrees), strict=True))
        return [
            (
                [f"{name}{quantity * named} [{unit}{per_time}]" for name, unit in joints],
                shown_joints(chain, values, self.degrees),
            )
            for values, (quantity, per_time) in zip(samples, _DERIVATIVES, strict=True)
        ]

    def _task(self) -> list[_Columns]:
        from robokin_ros.kinematics.tasks import ANGLES, POSITIONS
        from robokin_ros.trajectory.axes import has_robot

        if not has_robot(self.trajectory.chain):
            return []
        chain, positions = self.trajectory.chain, self._samples.positions
        units = dict.fromkeys(POSITIONS, " [m]")
        units |= dict.fromkeys(ANGLES, f" [{angle_unit(self.degrees)}]")
        header = [label + units.get(label, "") for label in chain.kinematics.task.labels]
        return [(header, shown_coordinates(chain, positions, self.degrees))]

    def _tip(self) -> list[_Columns]:
        """Return the velocity and the acceleration: the linear part, its norm, the angular part."""
        _, velocities, accelerations = self.trajectory.sample_tool(self.times)
        parts, angle = [], angle_unit(self.degrees)
        for values, (linear, angular), per_time in (
            (velocities, ("v", "w"), "/s"),
            (accelerations, ("a", "dw"), "/s²"),
        ):
            header = [f"{linear}{axis} [m{per_time}]" for axis in "xyz"]
            header += [f"|{linear}| [m{per_time}]"]
            header += [f"{angular}{axis} [{angle}{per_time}]" for axis in "xyz"]
            along, about = values[:, :3], values[:, 3:]
            shown = [
                along,
                np.linalg.norm(along, axis=1),
                np.degrees(about) if self.degrees else about,
            ]
            parts.append((header, np.column_stack(shown)))
        return parts

    def _segments(self, program: "Program") -> Iterable[list[Any]]:
        rows = zip(program.segments, self.trajectory.waypoint_times, program.labels, strict=True)
        return ([n, fields["path"], time, label] for n, (fields, time, label) in enumerate(rows, 1))

    def _phases(self) -> tuple[list[str], list[list[Any]]]:
        """Return a row for each joint, or for the path, in each phase."""
        chain, rows, count = self.trajectory.chain, [], 1
        units = joint_units(chain, self.degrees)
        joints = [f"{name} [{unit}]" for name, unit in zip(chain.joint_names, units, strict=True)]
        for number, phase in enumerate(self.trajectory.phases, 1):
            names, values = ["s"], phase.coefficients
            if phase.variable == "joints":
                names, values = joints, shown_joints(chain, values.T, self.degrees).T
            sizes = np.abs(values).max(axis=0) * phase.duration ** np.arange(len(_POWERS))
            count = max(count, 1 + np.flatnonzero(sizes > _NEGLIGIBLE).max(initial=0))
            rows += [
                [number, phase.start, phase.duration, name, *row]
                for name, row in zip(names, (values + 0.0).tolist(), strict=True)
            ]
        header = ["phase", "start [s]", "duration [s]", "of"]
        return [*header, *_POWERS[:count]], [row[: len(header) + count] for row in rows]


def _escape_formulas(cells: list[Any]) -> list[Any]:
    """Keep a spreadsheet from running a joint's name as a formula."""
    shown = (printable(cell) if isinstance(cell, str) else cell for cell in cells)
    return [
        f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell
        for cell in shown
    ]

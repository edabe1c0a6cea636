"""The options with which `plan` and `move` describe a motion."""

from dataclasses import dataclass
from typing import Annotated, Any

from robokin_ros.cli import parsing
from robokin_ros.cli.options import NOT_GIVEN, text_option
from robokin_ros.errors import InputError

JointGoals = Annotated[
    list[str],
    text_option("--joints", "VECTOR", "Joint values or a pose to reach. Repeat for waypoints."),
]
TargetGoals = Annotated[
    list[str], text_option("--target", "VECTOR", "Task coordinates to reach. Repeat likewise.")
]
Profile = Annotated[str, text_option("--profile", "NAME", "cubic or quintic. Default: quintic.")]
PathKind = Annotated[str, text_option("--path", "NAME", "joint or line. Default: joint.")]
Duration = Annotated[str, text_option("--duration", "TIME", "In seconds. Default: the shortest.")]
Times = Annotated[
    str, text_option("--times", "VECTOR", "When to reach each waypoint; 0 means any time.")
]
Speed = Annotated[str, text_option("--speed", "FRACTION", "Of full speed. Default: 1.")]
EndVelocities = Annotated[
    str, text_option("--end-velocities", "VECTOR", "Of the joints. Default: zeros.")
]
EndAccelerations = Annotated[
    str, text_option("--end-accelerations", "VECTOR", "Likewise, for the quintic profile.")
]


@dataclass(frozen=True)
class MotionOptions:
    """`--joints --target --profile --path --duration --times --speed` and `--end-*`."""

    joints: JointGoals = NOT_GIVEN
    target: TargetGoals = NOT_GIVEN
    profile: Profile = "quintic"
    path: PathKind = "joint"
    duration: Duration = "0"
    times: Times = ""
    speed: Speed = "1"
    end_velocities: EndVelocities = ""
    end_accelerations: EndAccelerations = ""

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords of `plan`, which are fields of the `move` goal too."""
        return {
            "profile": self.profile,
            "path": self.path,
            "duration": parsing.number(self.duration, "--duration"),
            "speed": parsing.number(self.speed, "--speed"),
        }

    @property
    def waypoints(self) -> list[dict[str, Any]]:
        """The fields of each waypoint, named alike in `trajectory.Waypoint` and the message.

        `joints` may be the name of a pose.
        """
        if bool(self.joints) == bool(self.target):
            raise InputError('give either --joints or --target, as in --joints "0.3, pi/4"')
        key, texts = ("joints", self.joints) if self.joints else ("target", self.target)
        vectors = (
            text if self.joints and parsing.is_pose_name(text) else parsing.vector(text, f"--{key}")
            for text in texts
        )
        waypoints: list[dict[str, Any]] = [{key: vector} for vector in vectors]
        if self.times:
            labels = [f"waypoint {number + 1}" for number in range(len(waypoints))]
            times = parsing.vector(self.times, "--times", labels)
            for waypoint, time in zip(waypoints, times.tolist(), strict=True):
                waypoint["time"] = time
        waypoints[-1] |= boundary_conditions("end", self.end_velocities, self.end_accelerations)
        return waypoints


def boundary_conditions(end: str, velocities: str, accelerations: str) -> dict[str, Any]:
    """Read `--END-velocities` and `--END-accelerations`, if given; END is "start" or "end"."""
    texts = {"velocities": velocities, "accelerations": accelerations}
    return {key: parsing.vector(text, f"--{end}-{key}") for key, text in texts.items() if text}

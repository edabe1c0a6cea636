"""`load` and `Robot`: a description with its config, from which chains are taken."""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import yaml
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_array, frozen
from robokin_ros.errors import InputError
from robokin_ros.model.config.group import Group
from robokin_ros.model.config.reader import ConfigSource
from robokin_ros.model.loader import Description, read_description
from robokin_ros.model.robot_model import RobotModel
from robokin_ros.model.urdf.reader import read_urdf
from robokin_ros.parsing.files import PathLike, log
from robokin_ros.wording import shorten

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.kinematics.dh_frames import DHFrames

_CHAIN_CACHE_SIZE = 128  # Bounded, since a service may get a new locked value with every call.
_DH_FRAME = re.compile(r"frame\d+")


def load(
    source: PathLike,
    /,
    *,
    config: ConfigSource = None,
    args: Mapping[str, Any] | None = None,
    **model_args: Any,
) -> Robot:
    """Load a robot.

    Args:
        source: The name of a built-in robot, or the path of a URDF, xacro or DH file, or the
            folder of a package that holds one robot.
        config: The path of a config or of a MoveIt config package, or the content as a mapping.
            For a built-in robot its entries override those of the config that comes with it.
        args: Arguments of the description whose names collide with a keyword of this function.
        **model_args: Xacro arguments, or values for the symbols of a DH table.

    Raises:
        ModelError: A file is missing or cannot be used.
        InputError: The model has no such argument.
    """
    args = {} if args is None else args
    if not (isinstance(args, Mapping) and all(isinstance(name, str) for name in args)):
        raise InputError(f"args must map names to values, not be {shorten(repr(args))}")
    return Robot(read_description(source, {**model_args, **args}), config).warn()


class Robot(RobotModel):
    """An immutable robot: a description with its config. Get one from `load` or `Robot.from_urdf`.

    Arrays follow the order of `joint_names`, in radians or metres, and seconds.

    Attributes:
        dh_frames: The frames that `with_dh_frames` has added (internal).
        original: The robot without them (internal).
    """

    dh_frames: DHFrames | None = None
    original: Robot | None = None

    def __init__(self, description: Description, config: ConfigSource = None) -> None:
        super().__init__(description, config)
        self._chains: dict[Any, Chain[Robot]] = {}
        self._chains_lock = threading.Lock()
        self._has_named_finger = False
        self._with_dh_frames: dict[tuple[str, str], Robot] = {}
        self._checked_links: set[str] = set()

    @classmethod
    def from_urdf(cls, text: str, config: ConfigSource = None) -> Robot:
        """Read URDF text. Xacro is never expanded here, so the text may come from the network."""
        if not isinstance(text, str):
            raise InputError(f"URDF must be text, not {shorten(repr(text))}")
        return cls(Description(*read_urdf(text)), config).warn()

    def warn(self) -> Robot:
        """Log what looks wrong in the description, and return the robot (internal)."""
        for warning in self.warnings:
            log.warning("%s", warning)
        return self

    def configured(self, entries: Mapping[str, Any]) -> Robot:
        """Return the robot with these entries in place of its config's (internal)."""
        return Robot(self._description, {**yaml.safe_load(self.config.text), **entries})

    def with_dh_frames(self, base: str, tip: str) -> Robot:
        """Return the robot with the DH frames between two links added as links (internal)."""
        from robokin_ros.kinematics.dh_frames import DHFrames

        if robot := self._with_dh_frames.get((base, tip)):
            return robot
        frames, own = DHFrames.of(self, base, tip), yaml.safe_load(self.config.text).get("frames")
        robot = self.configured({"frames": {**(own or {}), **frames.as_config()}})
        robot.dh_frames, robot.original, robot._checked_links = frames, self, self._checked_links
        if len(self._with_dh_frames) >= _CHAIN_CACHE_SIZE:
            self._with_dh_frames.clear()
        return self._with_dh_frames.setdefault((base, tip), robot)

    @cached_property
    def ready(self) -> FloatArray:
        """A regular, free configuration well inside the limits, or the pose called `ready`."""
        from robokin_ros.collision.ready import robot_ready

        return frozen(robot_ready(self))

    def __repr__(self) -> str:
        return f"<Robot {self.name!r} with {len(self.joint_names)} joints>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Robot.from_urdf, (self.urdf, self.config.text)

    def chain(
        self,
        *,
        base: str | None = None,
        tip: str | None = None,
        task: str | None = None,
        lock: Mapping[str, float] | None = None,
        limits: Mapping[str, tuple[float, float]] | None = None,
        group: str | None = None,
        tool: ArrayLike | None = None,
    ) -> Chain[Robot]:
        """Return the chain between two links. What is left out comes from the config.

        Args:
            base: The link from which poses are seen, which may be on another branch. By default it
                is the root.
            tip: The link whose pose is meant. By default it is `tool0`, or the only leaf, or else
                the end of the arm. Either end may also be a DH frame, from `frame0` to `frameN`.
            task: The coordinates of the tip that matter. By default `pose`.
            lock: The value [rad or m] at which to hold each joint, by name.
            limits: `(lower, upper)` by joint name, in place of the robot's position limits.
            group: A group or a limb, which supplies `base`, `tip` and `task`.
            tool: Where the chain ends in the tip's frame: x y z [m], those and roll pitch yaw
                [rad], or a 4x4 pose.
        """
        from robokin_ros.chain import Chain  # Reading a model need not wait for Numba.

        given = Group(base, tip, task)
        try:
            base, tip, task = self.chain_choice.choose(given, group)
        except InputError:  # Only now look for DH frames, which so cost other chains nothing.
            if not (self._is_dh_frame(base) or self._is_dh_frame(tip)):
                raise
            return self._chain_of_frames(given, group, lock=lock, limits=limits, tool=tool)
        if not self._has_named_finger and (warning := self.chain_choice.finger_in(given, group)):
            self._has_named_finger = True
            log.warning("%s", warning)
        offset = None if tool is None else repr(as_array(tool, "tool").tolist())
        key = (base, tip, task, _cache_key(lock, "lock"), _cache_key(limits, "limits"), offset)
        with self._chains_lock:
            if not (chain := self._chains.pop(key, None)):
                chain = Chain(self, base, tip, task, lock, limits, tool)
                self._warn_of_link_numbers(base, tip)
            self._chains[key] = chain
            if len(self._chains) > _CHAIN_CACHE_SIZE:
                del self._chains[next(iter(self._chains))]  # The least recently used.
        return chain

    def _is_dh_frame(self, name: object) -> bool:
        if not isinstance(name, str) or name in self.tree.links:
            return False
        return bool(_DH_FRAME.fullmatch(name))

    def _chain_of_frames(self, given: Group, group: str | None, **options: Any) -> Chain[Robot]:
        """Return a chain with a DH frame at one end or at both."""
        from robokin_ros.kinematics.dh_frames import WRITTEN_ENDS

        ends = given.base, given.tip
        base, tip = (None if self._is_dh_frame(end) else end for end in ends)
        base, tip, task = self.chain_choice.choose(Group(base, tip, given.task), group)
        robot = self.with_dh_frames(*(WRITTEN_ENDS if self.dh_table else (base, tip)))
        assert robot.dh_frames
        for name in filter(self._is_dh_frame, ends):
            robot.dh_frames.check(str(name))
        part = partial(robot.chain, base=given.base or base, tip=given.tip or tip, **options)
        return part(task=task) if given.task else _with_default_task(part, task)

    def _warn_of_link_numbers(self, *links: str) -> None:
        """Say once that a link of a written DH table is not the frame of its number."""
        for link in links:
            if self.dh_table and link.startswith("link") and link not in self._checked_links:
                from robokin_ros.kinematics.dh_frames import mistaken_for_frame

                self._checked_links.add(link)
                if warning := mistaken_for_frame(self.dh_table, link):
                    log.warning("%s", warning)


def _with_default_task(part: Callable[..., Chain[Robot]], task: str) -> Chain[Robot]:
    """Return a part of a chain with the whole's task, or with `pose` if that task hides a motion.

    The task names axes of the whole chain's base, and those of a DH frame may lie otherwise.
    """
    in_full = part(task="pose")
    with suppress(InputError):
        chain = part(task=task)
        serial = chain.kinematics
        rows = len(serial.task.row_labels)
        if not serial.names or serial.generic_rank == min(rows, in_full.kinematics.generic_rank):
            return chain
    return in_full


def _cache_key(values: Mapping[str, Any] | None, name: str) -> Any:
    """Return something hashable that differs whenever the values do; `Chain` checks them."""
    if values is None:
        return ()
    if not isinstance(values, Mapping):
        raise InputError(f"{name} must map joint names to values, not be {shorten(repr(values))}")
    plain = (v.tolist() if isinstance(v, np.ndarray) else v for v in values.values())
    return tuple(zip(values, map(repr, plain), strict=True))

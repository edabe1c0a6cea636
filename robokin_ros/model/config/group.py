"""A named chain, as a config, an SRDF or a limb of the robot gives it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Group:
    """What it leaves out falls back to the robot's defaults."""

    base: str | None = None
    tip: str | None = None
    task: str | None = None

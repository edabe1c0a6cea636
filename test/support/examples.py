"""The worked examples, and the chains that they speak of."""

from functools import cache
from pathlib import Path

import pytest
import yaml

import robokin_ros as rk

DATA = Path(__file__).parents[1] / "data"


@cache
def all_examples():
    return yaml.safe_load((DATA / "worked_examples.yaml").read_text(encoding="utf-8"))["examples"]


def of_kind(kind):
    entries = [entry for entry in all_examples() if entry["kind"] == kind]
    assert entries, f"no worked example is of kind {kind}"
    return [pytest.param(entry, id=entry["id"]) for entry in entries]


def chain_of(entry, **keywords):
    """The default chain of an entry's robot, with the entry's dimensions and limits."""
    dimensions = dict(entry.get("parameters", {}))
    ranges = dimensions.pop("limits", None)
    robot = rk.load(entry["robot"], **dimensions)
    limits = ranges and dict(zip(robot.chain().joint_names, ranges, strict=True))
    return robot.chain(**{"limits": limits, **keywords})

"""Tells a parent launch file's own arguments from those that are meant for us.

An included launch file sees all of its parent's, and names such as `port` and `config` are common.
"""

from robokin_ros.errors import RobokinError
from robokin_ros.model.config.drives import MOTOR_MODELS
from robokin_ros.model.config.sources import looks_like_config
from robokin_ros.model.loader import locate
from robokin_ros.nodes.bringup import plan_bringup


def could_be_ours(name: str, value: str) -> bool:
    """Return whether a value makes sense for our option of that name.

    A robot or a config of ours with a mistake in it is still ours, and is refused later.
    """
    if name == "config":
        return looks_like_config(value)
    if name == "motor_model":
        return value in ("", *MOTOR_MODELS)
    try:
        if name == "robot" and value:
            locate(value)
        else:
            plan_bringup({name: value})
    except RobokinError:
        return False
    return True

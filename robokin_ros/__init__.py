"""Every inverse-kinematics solution, trajectories and encoder readings for any URDF."""

import time as _time
from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

from robokin_ros.errors import InputError, ModelError, RobokinError

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.ik.result import IKResult
    from robokin_ros.robot import Robot, load

__all__ = ["Chain", "IKResult", "InputError", "ModelError", "RobokinError", "Robot", "load"]

# Lets a source checkout find the generated msg, srv and action subpackages.
__path__ = extend_path(__path__, __name__)

# Imported on first use: a client that only wants `robokin_ros.srv` should not wait for Numba.
_MODULE_OF = {"Chain": "chain", "IKResult": "ik.result", "Robot": "robot", "load": "robot"}
_PARTS = ("analysis", "collision", "drives", "geometry", "trajectory")
_IMPORTED_AT = _time.time_ns()  # For `jit/sources.py`: any module may be loaded from now on.


def __getattr__(name: str) -> Any:
    if name in _PARTS:
        return import_module(f"{__name__}.{name}")
    if name in _MODULE_OF:
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PARTS]

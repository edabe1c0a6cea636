"""Differential analysis, workspaces and symbolic derivations of any chain."""

from importlib import import_module
from typing import Any

# Each public name and its module, which is imported on first use: SymPy and Shapely load slowly.
_MODULE_OF = {
    "JacobianAnalysis": "robokin_ros.analysis.differential",
    "analyse_jacobian": "robokin_ros.analysis.differential",
}

__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return __all__

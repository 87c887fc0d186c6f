"""Figures. Each function draws on the axes it is given, or on new ones, and returns them."""

from importlib import import_module
from typing import Any

from ._charts import estimate_histogram, interval_chart
from ._maps import surface_map, tract_map, weight_map
from ._style import COLOURS, subplots, use_style

__all__ = [
    "COLOURS",
    "estimate_histogram",
    "interval_chart",
    "subplots",
    "surface_map",
    "tract_map",
    "use_style",
    "weight_map",
]


def __getattr__(name: str) -> Any:
    if name in ("clusters", "logs", "spokes", "rows", "panels", "planning"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

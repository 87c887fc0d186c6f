"""Design-based forest sampling: designs, numerical proofs of unbiasedness, and simulations."""

from importlib import import_module
from typing import Any

_HOMES = {
    "Tract": "geometry._tract",
    "Zone": "geometry._zone",
    "Trees": "populations._trees",
    "synthetic_trees": "populations._synthetic_trees",
    "Logs": "populations._logs",
    "synthetic_logs": "populations._synthetic_logs",
    "Design": "designs._base",
    "Points": "designs._base",
    "CircularPlot": "designs._circular_plot",
    "AngleCount": "designs._angle_count",
    "ClusterPlot": "designs._cluster_plot",
    "PerpendicularDistance": "designs._perpendicular_distance",
    "Sausage": "designs._sausage",
    "SpokedTransect": "designs._spoked_transect",
    "LineIntersect": "designs._line_intersect",
    "StandUp": "designs._stand_up",
    "PointRelascope": "designs._point_relascope",
    "DistanceLimited": "designs._distance_limited",
    "evaluate": "evaluation._evaluate",
    "surface": "evaluation._surface",
    "audit": "evaluation._audit",
    "simulate": "evaluation._simulate",
    "check_design": "evaluation._check_design",
    "estimate": "field._estimate",
    "read_tract": "readers._tract",
    "read_trees": "readers._trees",
    "read_logs": "readers._logs",
    "read_row": "readers._row",
    "read_censuses": "readers._censuses",
    "read_tally": "readers._tally",
}


def __getattr__(name: str) -> Any:
    if name in ("rows", "panels", "spokes", "planning", "plots", "chapter"):
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)

"""Design-based forest sampling: designs, numerical proofs of unbiasedness, and simulations."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import panels, planning, rows, spokes
from .designs._angle_count import AngleCount
from .designs._base import Design, Points
from .designs._circular_plot import CircularPlot
from .designs._cluster_plot import ClusterPlot
from .designs._distance_limited import DistanceLimited
from .designs._line_intersect import LineIntersect
from .designs._perpendicular_distance import PerpendicularDistance
from .designs._point_relascope import PointRelascope
from .designs._sausage import Sausage
from .designs._spoked_transect import SpokedTransect
from .designs._stand_up import StandUp
from .evaluation._audit import Audit, audit
from .evaluation._check_design import DesignCheck, check_design
from .evaluation._evaluate import evaluate
from .evaluation._simulate import Simulation, simulate
from .evaluation._surface import Surface, surface
from .field._estimate import estimate
from .field._records import Tally
from .field._result import Estimate, Estimates
from .geometry._tract import Tract
from .geometry._zone import Zone
from .populations._logs import Logs
from .populations._synthetic_logs import synthetic_logs
from .populations._synthetic_trees import synthetic_trees
from .populations._trees import Trees

if TYPE_CHECKING:
    from . import chapter as chapter
    from . import plots as plots
    from .readers._censuses import read_censuses
    from .readers._logs import read_logs
    from .readers._row import read_row
    from .readers._tally import read_tally
    from .readers._tract import read_tract
    from .readers._trees import read_trees

__version__ = "0.1.0"

__all__ = [
    "AngleCount",
    "Audit",
    "CircularPlot",
    "ClusterPlot",
    "Design",
    "DesignCheck",
    "DistanceLimited",
    "Estimate",
    "Estimates",
    "LineIntersect",
    "Logs",
    "PerpendicularDistance",
    "PointRelascope",
    "Points",
    "Sausage",
    "Simulation",
    "SpokedTransect",
    "StandUp",
    "Surface",
    "Tally",
    "Tract",
    "Trees",
    "Zone",
    "audit",
    "check_design",
    "estimate",
    "evaluate",
    "panels",
    "planning",
    "read_censuses",
    "read_logs",
    "read_row",
    "read_tally",
    "read_tract",
    "read_trees",
    "rows",
    "simulate",
    "spokes",
    "surface",
    "synthetic_logs",
    "synthetic_trees",
]

# These load pandas, the GIS libraries or matplotlib, so they wait until they are used.
_READERS = ["read_tract", "read_trees", "read_logs", "read_row", "read_censuses", "read_tally"]
_MODULES = ["chapter", "plots"]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f".{name}", __name__)
    if name in _READERS:
        return getattr(import_module(f".readers.{name.removeprefix('read')}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]

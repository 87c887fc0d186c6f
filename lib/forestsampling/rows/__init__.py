"""Sampling along plantation rows (Lynch, Hamlin, Ducey and Borders 2018)."""

from ._compare import compare
from ._join import join_lines, join_rows
from ._moments import Moments, moments
from ._outcomes import evaluate
from ._plantation import Plantation
from ._row import Row
from ._simulate import RowSimulation, simulate
from ._synthetic import synthetic_plantation, synthetic_row

__all__ = [
    "Moments",
    "Plantation",
    "Row",
    "RowSimulation",
    "compare",
    "evaluate",
    "join_lines",
    "join_rows",
    "moments",
    "simulate",
    "synthetic_plantation",
    "synthetic_row",
]

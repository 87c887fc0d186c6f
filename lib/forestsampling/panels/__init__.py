"""Continuous inventories with rotating panels, as a jigsaw puzzle in space and time.

After Roesch (2008), *Forest Science* 54(4):455-464.
"""

from ._build import puzzle
from ._inclusion import Inclusion, inclusion
from ._moments import Moments
from ._puzzle import Puzzle
from ._simulate import Surveys, evaluate, simulate
from ._stand import Stand
from ._study import Study, study
from ._synthetic import synthetic_stand

__all__ = [
    "Inclusion",
    "Moments",
    "Puzzle",
    "Stand",
    "Study",
    "Surveys",
    "evaluate",
    "inclusion",
    "puzzle",
    "simulate",
    "study",
    "synthetic_stand",
]

"""Tools for writing a chapter: computed prose, figures, tables and recorded results."""

from ._inputs import data_file, load_tract
from ._report import Report
from ._words import join, literal, number, percent

__all__ = ["Report", "data_file", "join", "literal", "load_tract", "number", "percent"]

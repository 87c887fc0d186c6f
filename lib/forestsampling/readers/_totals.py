"""Summary rows whose label stands in a column of names."""

import numpy as np

from ._table import _SUMMARY, Table


def without_totals(table: Table, name: str) -> Table:
    """Leave out rows whose `name` is a word such as Total. `read_table` sees only first cells."""
    found = np.array([bool(_SUMMARY.fullmatch(label)) for label in table.text(name)], dtype=bool)
    return table.drop(found, "the row is labelled as a total or a mean")

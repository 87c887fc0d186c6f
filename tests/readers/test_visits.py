"""Maps that list every stem again for each visit."""

from functools import partial

import pandas as pd
import pytest

import forestsampling as fs

READERS = [fs.read_trees, fs.read_logs, partial(fs.read_row, length_m=20)]


def stems(places, header, visits):
    shape = {"y": 0, "azimuth_deg": 0, "length_m": 4}
    return pd.DataFrame({"x": places, "position_m": places, header: visits, **shape})


def for_reader(read, table):
    return table.drop(columns=["x", "y", "length_m"]) if isinstance(read, partial) else table


@pytest.mark.parametrize("header", ["Year", "CensusID"])
@pytest.mark.parametrize("read", READERS)
def test_repeated_visits_draw_a_warning(read, header):
    table = for_reader(read, stems([1, 5, 9] * 2, header, [2010] * 3 + [2015] * 3))
    with pytest.warns(UserWarning, match=f"rows 3, 4, 5: .* another '{header}'"):
        assert len(read(table)) == 6
    assert len(read(table, keep={header: 2015})) == 3


@pytest.mark.parametrize("read", READERS)
def test_years_of_planting_and_forked_stems_draw_none(read):
    table = stems([1, 1, 5, 5, 9, 9], "year", [1990, 1990, 1995, 1995, 1995, 2001])
    assert len(read(for_reader(read, table))) == 6

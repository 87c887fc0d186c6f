"""The appendix and Table 2 of Roesch (2008)."""

import numpy as np
import pandas as pd
import pytest

import forestsampling as fs
from forestsampling.chapter import data_file


def printed(name):
    return pd.read_csv(data_file(f"roesch_2008_{name}.csv"), comment="#")


def test_the_five_counts(appendix):
    counts = appendix.counts()
    assert counts.pop("pieces") == 73
    assert counts == dict(printed("counts").to_numpy())


def test_the_outcomes_of_each_partition(appendix):
    ours = {
        " ".join(map(str, years)): {"".join(trees) or "-" for trees in rows.trees}
        for years, rows in appendix.partitions().groupby("years")
    }
    assert ours == {
        row.years: set(row.outcomes.split()) for row in printed("outcomes").itertuples()
    }


def test_outcomes_overlap_and_pieces_do_not(appendix):
    assert appendix.partitions().probability.sum() == pytest.approx(3)
    assert appendix.pieces.probability.sum() == pytest.approx(1, abs=1e-14)
    assert appendix.pieces.groupby("panel").size().tolist() == [16, 16, 19, 11, 11]


def test_a_fine_grid_finds_the_same_number_of_pieces(appendix):
    x, y = (v.ravel() for v in np.meshgrid(*[np.arange(0.02, 40, 0.04)] * 2))
    stand, found = appendix.stand, []
    apart = np.hypot(x - stand.x[:, None], y - stand.y[:, None])
    for panel in range(5):
        limit = stand.dbh_cm[:, panel::5] / 2 / np.sqrt(3)
        seen = (apart[:, None] < limit[:, :, None]).reshape(10, -1)
        found.append(np.count_nonzero(np.bincount(2 ** np.arange(10) @ seen)))
    assert found == appendix.pieces.groupby("panel").size().tolist()


@pytest.mark.parametrize("year", [1, 6, 10])
def test_variance_against_the_area_of_lenses(appendix, year):
    """No zone meets the boundary, so the second moment is a sum over pairs of circles."""
    trees = appendix.stand.at(year)
    r, shared = trees.dbh_cm / 2 / np.sqrt(3), 0.0
    for i, j in np.ndindex(len(r), len(r)):
        d, a, b = np.hypot(trees.x[i] - trees.x[j], trees.y[i] - trees.y[j]), r[i], r[j]
        if d <= abs(a - b):
            shared += np.pi * min(a, b) ** 2
        elif d < a + b:
            for one, other in ((a, b), (b, a)):
                angle = 2 * np.arccos((d * d + one * one - other * other) / (2 * d * one))
                shared += one * one * (angle - np.sin(angle)) / 2
    second = 0.2 * shared / 1600 * (3 * 0.16 / 0.2) ** 2
    moments = appendix.moments("basal_area", year)
    assert moments.variance == pytest.approx(second - trees.total("basal_area") ** 2, rel=1e-12)
    assert appendix.moments("basal_area", year, 8).variance == pytest.approx(moments.variance / 8)


def test_the_printed_probability_inflates_the_estimate_by_the_number_of_years(appendix):
    frame = appendix.inclusion
    result = appendix.moments("basal_area", 1, Pi=frame.Phi * frame.V / (10 * 1600))
    assert result.mean / result.truth == pytest.approx(10)


def test_marginal_joint_and_conditional_probabilities(appendix):
    zone = {dbh: np.pi * (dbh / 2) ** 2 / 3 / 1600 / 5 for dbh in (20, 25)}
    assert appendix.probability({"A": [1, 6]}) == pytest.approx(zone[20])
    assert appendix.probability({"A": 6}, exactly=True) == pytest.approx(zone[25] - zone[20])
    assert appendix.probability({"A": 6}, given={"A": 1}) == pytest.approx(1)
    assert appendix.probability({"A": 1}, given={"A": 6}) == pytest.approx((20 / 25) ** 2)
    assert appendix.probability({"A": [1, 2]}) == 0
    assert appendix.probability({"A": 1, "C": 1}) == 0
    assert appendix.probability({"A": [1, 6], "D": 1, "B": 6}, exactly=True) > 0
    with pytest.raises(ValueError, match="No point can observe"):
        appendix.probability({"A": 1}, given={"E": 1})
    with pytest.raises(ValueError, match="no tree 'Z'"):
        appendix.probability({"Z": 1})


@pytest.mark.parametrize("dbh", [[20, 21, 22, 23, 24, 25], [20, 24, 22, 23, 21, 22]])
def test_table_2(dbh):
    stand = fs.panels.Stand([20], [20], [dbh])
    puzzle = fs.panels.puzzle(fs.AngleCount(3), stand, fs.Tract.rectangle(40, 40), 3)
    p = np.pi * (np.array(dbh) / 2) ** 2 / 3 / 1600
    expected = [
        [max(a - b, 0), min(a, b), max(b - a, 0)] for a, b in zip(p[:3], p[3:], strict=True)
    ]
    sets = puzzle.inclusion.observation_sets(0)
    assert [" ".join(map(str, years)) for years in sets.years] == printed("table2").years.tolist()
    np.testing.assert_allclose(sets.exactly, np.ravel(expected) / 3, atol=1e-15)
    for row in sets.itertuples():
        assert puzzle.probability({0: row.years}, exactly=True) == pytest.approx(row.exactly)
        assert puzzle.probability({0: row.years}) == pytest.approx(row.at_least)

import numpy as np
import pytest
from scipy import stats

import forestsampling as fs
from forestsampling._statistics import survey_means
from oracles import POLYGONS

TRACT = fs.Tract(POLYGONS["ell"])
TREES = fs.synthetic_trees(TRACT, 300, "edge")


def test_one_tree_gives_a_binomial():
    tract, share = fs.Tract.rectangle(40, 40), np.pi * 100 / 1600
    found = fs.simulate(fs.CircularPlot(10), fs.Trees(20, 20), tract, "count", 12, 20_000)
    assert abs(found.mean - 1) < 4 * found.mean_error
    assert abs(found.variance - (1 - share) / share / 12) < 4 * found.variance_error
    assert found.variance_estimates.mean() == pytest.approx((1 - share) / share / 12, rel=0.02)
    hits = np.arange(13) / 12
    covers = abs(hits - share) <= stats.t.ppf(0.975, 11) * np.sqrt(hits * (1 - hits) / 11)
    exact = stats.binom.pmf(np.arange(13), 12, share)[covers].sum()
    assert abs(found.coverage - exact) < 4 * found.coverage_error


@pytest.mark.parametrize("layout", ["random", "systematic"])
@pytest.mark.parametrize("name", ["zone_area", "buffer", None])
def test_surveys_are_unbiased_only_with_a_correction(layout, name):
    found = fs.simulate(fs.CircularPlot(8, name), TREES, TRACT, "count", 4, 20_000, layout=layout)
    assert (abs(found.bias) < 4 * found.mean_error) == (name is not None)


def test_a_grid_has_the_asked_density_and_beats_random_points_on_a_gradient():
    tract = fs.Tract.rectangle(200, 200)
    x, y = tract.random_points(4000).T
    arguments = fs.CircularPlot(8, "mirage"), fs.Trees(x, y, volume=x**2), tract, "volume", 25, 400
    grid, random = fs.simulate(*arguments, layout="systematic"), fs.simulate(*arguments)
    assert set(grid.points) == {25}
    assert grid.variance < random.variance


def test_mandallaz_formulas_by_hand():
    values, sizes = np.array([10, 20, np.nan, 40.0]), np.array([4, 1, 0, 1.0])
    mean, variance, count = survey_means(values, np.zeros(4, dtype=int), 1, sizes)
    squares = (2 * (10 - 100 / 6)) ** 2 + (0.5 * (20 - 100 / 6)) ** 2 + (0.5 * (40 - 100 / 6)) ** 2
    assert (mean[0], variance[0], count[0]) == pytest.approx((100 / 6, squares / 6, 3))


def test_mandallaz_is_biased_for_one_cluster_and_right_for_many():
    design = fs.ClusterPlot(fs.CircularPlot(7, "zone_area"), [(0, 30), (30, 0)], "mandallaz")
    one = fs.simulate(design, TREES, TRACT, "count", 1, 40_000)
    many = fs.simulate(design, TREES, TRACT, "count", 60, 2000)
    assert abs(one.bias) > 4 * one.mean_error
    assert np.isnan(one.coverage)
    assert abs(many.bias) < 4 * many.mean_error
    assert set(many.points) == {60}
    assert abs(many.variance_estimates.mean() - many.variance) < 4 * many.variance_error
    large_sample = fs.surface(design, TREES, TRACT, "count", cell_m=1).std ** 2 / 60
    assert many.variance_estimates.mean() == pytest.approx(large_sample, rel=0.03)


def test_the_seed_alone_sets_the_result():
    design = fs.ClusterPlot.fia("reflection", "random")
    a, b, c = (fs.simulate(design, TREES, TRACT, "count", 5, 20, s).estimates for s in (7, 7, 8))
    assert (a == b).all()
    assert (a != c).any()

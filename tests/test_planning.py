import numpy as np
import pytest
from scipy import stats

import forestsampling as fs
from forestsampling import planning
from forestsampling.plots.planning import coverage_chart, zone_map

TRACT = fs.Tract.rectangle(100, 100)
LOGS = fs.synthetic_logs(TRACT, 150)


@pytest.mark.parametrize(
    ("design", "setting"),
    [
        (fs.StandUp(50), "radius_m"),
        (fs.Sausage(0.1), "radius_m"),
        (fs.LineIntersect(20), "transect_m"),
        (fs.SpokedTransect(8, probability="marginal"), "radius_m"),
        (fs.DistanceLimited(1), "limit_m"),
        (fs.PointRelascope(170), "angle_deg"),
    ],
    ids=repr,
)
def test_tally_and_factor_match_the_inclusion_areas(design, setting):
    scaled = planning.scale_to_tally(design, setting, LOGS, TRACT, 2)
    area, y = scaled.inclusion_area(LOGS.length_m), LOGS.volume
    assert area.sum() / 10_000 == pytest.approx(2, rel=5e-3)
    factor = area.sum() * np.sum(y**2 / area) / y.sum() ** 2
    assert planning.variance_factor(scaled, LOGS, "volume") == pytest.approx(factor, rel=0.02)


def test_scaling_finds_the_textbook_factors():
    pds = planning.scale_to_tally(fs.PerpendicularDistance(5), "factor", LOGS, TRACT, 3)
    assert pds.factor == pytest.approx(LOGS.total("volume") / 3, rel=5e-3)
    trees = fs.synthetic_trees(TRACT)
    prism = planning.scale_to_tally(fs.AngleCount(1), "baf", trees, TRACT, 8)
    assert prism.baf == pytest.approx(trees.total("basal_area") / 8, rel=5e-3)


@pytest.mark.parametrize("solid_type", [1, 2, 2.5, 4, 4.5])
@pytest.mark.parametrize(("size", "alpha"), [("volume", 2), ("coverage", 1)])
def test_pointed_logs_have_infinite_variance_where_the_integral_diverges(solid_type, size, alpha):
    logs = fs.Logs([50, 40], 50, 0, 6, 40, [0, 10], solid_type)
    design = fs.PerpendicularDistance(100, size)
    infinite = np.isinf(planning.variance_factor(design, logs, "length"))
    assert infinite == (solid_type <= 2 * alpha)
    assert np.isfinite(planning.variance_factor(design, logs, "coverage"))
    assert np.isfinite(planning.variance_factor(design, logs[1], "length"))


@pytest.mark.parametrize(("cv", "precision"), [(0, 0.1), (0.1, 0.5), (0.7, 0.2), (3, 0.01)])
@pytest.mark.parametrize("confidence", [0.68, 0.95])
def test_points_needed_is_the_first_number_that_works(cv, precision, confidence):
    m = planning.points_needed(cv, precision, confidence)
    half = [stats.t.ppf((1 + confidence) / 2, n - 1) * cv / n**0.5 for n in (m, m - 1)]
    assert half[0] <= precision
    assert m == 2 or half[1] > precision


def test_compare_against_a_binomial_survey():
    log, plot = fs.Logs(50, 50, 0, 2), fs.StandUp(25)
    designs = {
        "plot": plot,
        "buffered": fs.StandUp(25, "buffer"),
        "parallel": fs.LineIntersect(60, probability="actual"),
    }
    table = planning.compare(designs, log, TRACT, "count", precision=0.5, replicates=3000)
    row, p = table.loc["plot"], np.pi * 625 / 10_000
    assert row.tally == pytest.approx(p, rel=1e-3)
    assert table.tally["buffered"] < p / 2
    assert abs(row.relative_bias) < 4 * row.bias_error
    assert row.cv == pytest.approx(np.sqrt(1 / p - 1), abs=4 * row.cv_error)
    m = int(row.points)
    share = np.arange(m + 1) / m
    half = stats.t.ppf(0.975, m - 1) * np.sqrt(share * (1 - share) / (m - 1))
    chance = stats.binom.pmf(np.arange(m + 1), m, p)
    exact = chance[abs(share - p) <= half].sum()
    assert row.coverage == pytest.approx(exact, abs=4 * row.coverage_error)
    assert row.too_low == pytest.approx(chance[share + half < p].sum(), abs=4 * row.coverage_error)
    assert table.cv["parallel"] == np.inf
    assert table.loc["parallel"].drop(["tally", "cv"]).isna().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: planning.points_needed(np.inf, 0.1), "variance is infinite"),
        (lambda: planning.points_needed(1, 20), "precision must be a fraction"),
        (lambda: planning.scale_to_tally(fs.StandUp(5), "radius", LOGS, TRACT, 2), "'radius_m'"),
        (lambda: planning.expected_tally(fs.StandUp(5), LOGS[:0], TRACT), "not empty"),
        (
            lambda: planning.scale_to_tally(
                fs.PerpendicularDistance(5, limit_m=1), "factor", LOGS, TRACT, 9
            ),
            "No factor gives PerpendicularDistance a tally of 9",
        ),
        (
            lambda: planning.compare({"a": fs.ClusterPlot.fia("mandallaz")}, LOGS, TRACT, "count"),
            "is a ratio",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("design", "objects"),
    [
        (fs.PointRelascope(45), LOGS[:1]),
        (fs.LineIntersect(9), LOGS[:1]),
        (fs.ClusterPlot.fia(), fs.Trees([0, 9], [0, 30])),
    ],
)
def test_the_zone_map_shows_the_density(design, objects):
    image = zone_map(design, objects).images[0]
    west, east, south, north = image.get_extent()
    integral = image.get_array().filled(0).mean() * (east - west) * (north - south)
    sine = abs(np.sin(np.radians(45 - LOGS.azimuth_deg[0])))
    assert integral == pytest.approx(np.pi / 2 * sine if design.randomness else len(objects), 0.02)


def test_the_coverage_chart_shows_the_coverage():
    runs = [fs.simulate(fs.StandUp(8), LOGS, TRACT, "volume", m, 100) for m in (3, 30)]
    line = coverage_chart({"plot": runs}).lines[0]
    assert np.array(line.get_xydata(), float).T.tolist() == [
        [3, 30],
        [100 * run.coverage for run in runs],
    ]

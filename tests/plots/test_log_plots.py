import numpy as np
import pytest
import shapely

import forestsampling as fs

LOGS = fs.Logs([0, 20], 0, [90, 0], [6, 4], 40, 20)


def test_log_map_draws_from_butt_to_tip():
    segments = fs.plots.logs.log_map(LOGS).collections[0].get_segments()
    np.testing.assert_allclose(segments, [[(-3, 0), (3, 0)], [(20, -2), (20, 2)]], atol=1e-12)


def test_zones_have_area_2k_times_volume_and_one_line_of_sight():
    ax = fs.plots.logs.zone_map(fs.PerpendicularDistance(50), LOGS, point=(1, 3))
    zones = ax.collections[0]
    areas = [shapely.Polygon(path.vertices).area for path in zones.get_paths()]
    assert areas == pytest.approx(200 * LOGS.volume, rel=1e-4)
    assert not np.array_equal(*zones.get_facecolor())
    sight, _star = ax.lines
    np.testing.assert_allclose(sight.get_xydata(), [(1, 3), (1, 0)], atol=1e-12)


def test_foot_histogram_draws_a_density():
    h, density = fs.plots.logs.foot_histogram(LOGS[0], [1, 2]).lines[0].get_data()
    assert np.trapezoid(density, h) == pytest.approx(1, abs=1e-4)
    with pytest.raises(ValueError, match="one log"):
        fs.plots.logs.foot_histogram(LOGS, [1, 2])


def test_running_deviation():
    values = np.random.default_rng(1).normal(5, 2, 500)
    n, deviation = fs.plots.logs.running_deviation({"a": values}).lines[0].get_data()
    assert deviation == pytest.approx([values[:i].std(ddof=1) for i in n])


def test_chart():
    design = fs.PerpendicularDistance(100, "coverage", limit_m=20)
    diam, distance = fs.plots.logs.limiting_distance_chart([design]).lines[0].get_data()
    assert distance == pytest.approx(np.minimum(diam / 2, 20))

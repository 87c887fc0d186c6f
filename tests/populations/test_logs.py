import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import forestsampling as fs

ONE = {"x": 5, "y": 5, "azimuth_deg": 30, "length_m": 6, "butt_diam_cm": 40, "top_diam_cm": 20}
SHAPED = ("coverage", "surface_area", "volume", "biomass")


def perimeter(width, depth):
    return quad(lambda t: np.hypot(width * np.sin(t), depth * np.cos(t)) / 2, 0, 2 * np.pi)[0]


def test_totals_match_sampsurf():
    table = pd.read_csv(Path(__file__).parents[1] / "reference/sampsurf/logs.csv")
    names = ["x", "y", "length_m", "butt_diam_cm", "top_diam_cm", "solid_type"]
    logs = fs.Logs(azimuth_deg=0, **table[names])
    np.testing.assert_allclose(logs.volume, table.volume_m3, rtol=1e-13)
    np.testing.assert_allclose(logs.coverage, table.coverage_m2, rtol=1e-13)
    np.testing.assert_allclose(logs.surface_area, np.pi * table.coverage_m2, rtol=1e-13)
    # sampSurf's surface includes the slope of the taper, so it is that of many short frusta.
    diam = np.array([logs.along("coverage", s * logs.length_m) for s in np.linspace(0, 1, 1001)])
    slant = np.hypot(logs.length_m / 1000, np.diff(diam, axis=0) / 2)
    frusta = np.pi * ((diam[1:] + diam[:-1]) / 2 * slant).sum(axis=0)
    np.testing.assert_allclose(frusta, table.surface_area_m2, rtol=4e-4)


@pytest.mark.parametrize(("butt", "top", "solid_type"), [(40, 0, 1), (40, 10, 3), (10, 30, 7)])
def test_elliptical_sloping_log_against_plain_integrals(butt, top, solid_type):
    shape = {"depth_ratio": 0.6, "slope_deg": -25, "density_kg_m3": 400, "top_density_kg_m3": 150}
    log = fs.Logs(0, 0, 10, 7, butt, top, solid_type, **shape)
    ratio = 0.6 / np.cos(np.radians(25))

    def width(h):
        return (top + (butt - top) * (1 - h / 7) ** (2 / solid_type)) / 100

    unit = perimeter(1, ratio)
    per_metre = {
        "coverage": width,
        "surface_area": lambda h: unit * width(h),
        "volume": lambda h: np.pi / 4 * ratio * width(h) ** 2,
        "biomass": lambda h: np.pi / 4 * ratio * width(h) ** 2 * (400 - 250 * h / 7),
    }
    for name, f in per_metre.items():
        assert log.total(name) == pytest.approx(quad(f, 0, 7)[0], rel=1e-8)
        np.testing.assert_allclose(log.along(name, [0, 2.5, 7]), f(np.array([0, 2.5, 7])))


def test_logs_without_diameters_have_a_count_and_a_length():
    logs = fs.Logs([0, 1], [0, 1], [0, 90], [3, 4], volume=[6, 2])
    assert (logs.total("count"), logs.total("length")) == (2, 7)
    np.testing.assert_allclose([logs.axis_x, logs.axis_y], [[0, 1], [1, 0]], atol=1e-15)
    assert logs.along("volume", 1).tolist() == [2, 0.5]
    with pytest.raises(ValueError, match="no diameters"):
        logs.total("coverage")


def test_a_given_volume_follows_the_shape():
    own, given = fs.Logs(**ONE), fs.Logs(**ONE, volume=2)
    np.testing.assert_allclose(
        given.along("volume", [1, 5]), own.along("volume", [1, 5]) * 2 / own.total("volume")
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("length_m", 0),
        ("length_m", np.nan),
        ("azimuth_deg", np.inf),
        ("butt_diam_cm", -1),
        ("top_diam_cm", -1),
        ("top_diam_cm", np.nan),
        ("solid_type", 0),
        ("depth_ratio", 0),
        ("slope_deg", 90),
        ("density_kg_m3", -5),
    ],
)
def test_an_impossible_log_is_named(name, value):
    with pytest.raises(ValueError, match=f"Log row 8: {name}"):
        fs.Logs(**ONE | {"x": [1, 2], name: [1, value]}, _labels=[7, 8])


def test_incomplete_logs_are_refused():
    with pytest.raises(ValueError, match="row 0: both diameters are zero"):
        fs.Logs(0, 0, 0, 5, 0, 0)
    with pytest.raises(ValueError, match="or neither"):
        fs.Logs(0, 0, 0, 5, 20)
    with pytest.raises(ValueError, match="density_kg_m3"):
        fs.Logs(**ONE).total("biomass")
    with pytest.raises(ValueError, match="h_m must be"):
        fs.Logs([0, 1], 0, 0, 5).along("count", [1, 2, 3])


def test_a_function_with_a_jump_is_integrated_and_never_stale():
    logs = fs.Logs(**ONE | {"x": [1, 2], "butt_diam_cm": [40, 50]})
    smallest = 0.0

    def thick(logs, h_m):
        return logs.along("coverage", h_m) > smallest

    for smallest in (0.2345, 0.31):
        expected = 6 * (np.array([0.4, 0.5]) - smallest) / [0.2, 0.3]
        assert logs[1].total(thick) == pytest.approx(expected[1], rel=1e-9)
        np.testing.assert_allclose(logs.amount(thick), expected, rtol=1e-9)
    assert pickle.loads(pickle.dumps(logs)).total("length") == 12


def test_a_function_that_is_zero_but_for_one_point_or_has_a_spike():
    log = fs.Logs(**ONE)
    assert log.total(lambda logs, h: logs.along("coverage", h) >= 0.4) == 0
    assert log.total(lambda logs, h: 1 / (h + 1e-5) ** 2) == pytest.approx(1e5 - 1 / 6, rel=1e-7)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda logs, h: np.where(logs.x > 1, np.nan, h), "row 1: .* missing or infinite"),
        (lambda logs, h: [1, 2, 3], "one number for each"),
        (lambda logs, h: None, "one number for each"),
        (lambda logs, h: np.random.default_rng(1).random(len(h)), "too rough"),
    ],
)
def test_bad_functions(function, message):
    with pytest.raises(ValueError, match=message):
        fs.Logs([1, 2], 0, 0, 5).total(function)


def test_two_stations_make_the_straight_taper():
    tapered = fs.Logs(**ONE, depth_ratio=0.5, density_kg_m3=400, top_density_kg_m3=100)
    measured = tapered.with_diameters(0, [0, 6], [40, 20], depth_cm=[20, 10])
    for name in SHAPED:
        assert measured.total(name) == pytest.approx(tapered.total(name), rel=1e-13)
        np.testing.assert_allclose(measured.along(name, [0, 1, 6]), tapered.along(name, [0, 1, 6]))


def test_forks_add_up_and_subsets_keep_their_shape():
    logs = fs.Logs([0, 9], 0, 0, [2, 6]).with_diameters(
        log=[1, 0, 1, 0, 1, 1, 1, 1],
        branch=["a", "a", "a", "a", "a", "a", "b", "b"],
        distance_m=[0, 0, 2, 2, 2, 5.995, 2, 4],
        diam_cm=[30, 10, 30, 10, 20, 20, 10, 0],
    )
    np.testing.assert_allclose(logs[1].along("coverage", [1, 3, 5, 6]), [0.3, 0.25, 0.2, 0.2])
    np.testing.assert_allclose(logs.volume, np.pi / 4 * np.array([0.02, 0.18 + 0.16 + 0.02 / 3]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distance_m": [0, 2, 5]}, "Log row 0: part of the axis has no wood"),
        ({"distance_m": [1, 2, 6]}, "no wood"),
        ({"diam_cm": [9, 0, 0]}, "no wood"),
        ({"distance_m": [0, 2, 7]}, "Station row 2: distance_m is not between"),
        ({"distance_m": [0, 6, 2]}, "Station row 2: distance_m is less"),
        ({"diam_cm": [9, -1, 9]}, "Station row 1: diam_cm is negative"),
        ({"log": [0, 0, 1]}, "Station row 2: log must be a position"),
        ({"branch": [0, 1, 0]}, "Station row 1: the only station"),
        ({"branch": ["a", None, "a"]}, "Station row 1: branch is missing"),
    ],
)
def test_bad_stations(change, message):
    stations = {"log": 0, "distance_m": [0, 2, 6], "diam_cm": 20} | change
    with pytest.raises(ValueError, match=message):
        fs.Logs(**ONE).with_diameters(**stations)


@pytest.mark.parametrize("seed", range(10))
def test_cuts_across_the_axis_keep_the_volume_of_any_crooked_forked_stem(seed):
    rng = np.random.default_rng(seed)
    stem = np.cumsum(rng.normal(0, 2, (5, 3)), axis=0)
    points = np.vstack([stem, stem[2], stem[2] + rng.normal(0, 2, 3)])
    diam = rng.uniform(5, 50, 7)
    x, y, z = points.T
    log = fs.Logs.from_centre_lines("oak", x, y, diam, z=z, branch=[0] * 5 + [1] * 2)
    frusta = sum(
        np.linalg.norm(points[i + 1] - points[i])
        * (diam[i] ** 2 + diam[i] * diam[i + 1] + diam[i + 1] ** 2)
        for i in (0, 1, 2, 3, 5)
    )
    assert log.total("volume") == pytest.approx(frusta * np.pi / 120_000, rel=1e-11)
    h = np.linspace(0, log.length_m[0], 500)
    for name in SHAPED[:3]:
        assert log.along(name, h).max() <= log._column(f"_largest_{name}")[0] * (1 + 1e-12)


def test_centre_lines_give_horizontal_axes_in_order_of_appearance():
    logs = fs.Logs.from_centre_lines(
        log=["z", "z", "a", "a", "a", "a"],
        branch=[0, 0, 0, 0, 1, 1],
        x=[0, 4, 10, 10, 10, 10],
        y=[0, 0, 9, 5, 7, 1],
        z=[0, 3, 0, 0, 0, 0],
        diam_cm=20,
        density_kg_m3=300,
        decay=[1, 2],
    )
    assert (logs.log.tolist(), logs.decay.tolist()) == (["z", "a"], [1, 2])
    found = [logs.x, logs.y, logs.azimuth_deg, logs.length_m]
    np.testing.assert_allclose(found, [[2, 10], [0, 5], [90, 180], [4, 8]], atol=1e-12)
    sloping = fs.Logs(2, 0, 90, 4, 20, 20, slope_deg=np.degrees(np.arctan(0.75)), density_kg_m3=300)
    for name in SHAPED:
        assert logs[0].total(name) == pytest.approx(sloping.total(name))


def test_impossible_centre_lines():
    with pytest.raises(ValueError, match=r"log snag .* no horizontal axis"):
        fs.Logs.from_centre_lines("snag", [1, 1], [2, 2], 20, z=[0, 5])
    with pytest.raises(ValueError, match=r"Station row 3: .* right angles"):
        fs.Logs.from_centre_lines(1, [0, 8, 4, 4], [0, 0, 0, 2], 20, branch=[0, 0, 1, 1])


def test_synthetic_logs():
    tract = fs.Tract.rectangle(1000, 400)
    random, aligned = (fs.synthetic_logs(tract, azimuth_deg=a) for a in (None, 350))
    assert len(random.within(tract)) == 4000
    assert random.length_m.mean() == pytest.approx(6, rel=0.03)
    assert random.butt_diam_cm.mean() == pytest.approx(28, rel=0.03)
    assert np.array_equal(random.biomass, aligned.biomass)
    assert abs(np.exp(1j * np.radians(random.azimuth_deg)).mean()) < 0.05
    resultant = np.exp(1j * np.radians(aligned.azimuth_deg - 350)).mean()
    assert resultant == pytest.approx(np.exp(-(np.radians(15) ** 2) / 2), abs=0.015)
    assert not np.array_equal(random.x, fs.synthetic_logs(tract, seed=2).x)
    assert not np.isin(random.x, tract.random_points(4000, seed=1)).any()
    on_midpoints = fs.simulate(fs.CircularPlot(1e-4), random, tract, "count", 10, 400, seed=1)
    assert on_midpoints.mean == 0
    for bad in ({"azimuth_deg": "north"}, {"spread_deg": -1}, {"logs_per_ha": 1e9}):
        with pytest.raises(ValueError, match=r"azimuth_deg|spread_deg|limit"):
            fs.synthetic_logs(tract, **bad)

"""Reference values are from sampSurf by J. H. Gove; see tests/reference/sampsurf."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import forestsampling as fs

FOLDER = Path(__file__).parents[1] / "reference/sampsurf"
TABLE = pd.read_csv(FOLDER / "logs.csv")
POINTS = pd.read_csv(FOLDER / "points.csv")
ROWS = pd.read_csv(FOLDER / "surfaces.csv").merge(pd.read_csv(FOLDER / "exact_geometry.csv"))
LOGS = fs.Logs(
    azimuth_deg=90 - np.degrees(TABLE.angle_rad),
    **TABLE[["x", "y", "length_m", "butt_diam_cm", "top_diam_cm", "solid_type"]],
)
NAMES = {"density": "count", "coverage_area": "coverage"}
HECTARE = fs.Tract.rectangle(100, 100)
FACTORS = {"volume": 100, "coverage": 250, "surface_area": 800}
ATTRIBUTES = ("count", "length", "surface_area", "coverage", "volume", "biomass")
ESTIMATORS = ("general", "horvitz_thompson")
#: sampSurf's bounds on the mean, the standard deviation and single points.
BOUNDS = {"pds": (3e-3, 4e-3, 1e-12), "omnibus_pds": (5e-3, 1.2e-2, 1e-12)}


def cut_at_limit(k, limit_m):
    """Return the reference logs cut where k x area = limit_m, each part a share of one log."""
    diam = 200 * np.sqrt(limit_m / k / np.pi)
    parts = []
    for log in LOGS.to_frame().itertuples():
        butt, top, length, r = log.butt_diam_cm, log.top_diam_cm, log.length_m, log.solid_type
        d = np.clip(diam, top, butt)
        tip = length * ((d - top) / (butt - top)) ** (r / 2) if butt > top else length * (d < diam)
        share = 0.5 if 0 < tip < length else 1
        parts += [
            (log.Index, -tip / 2, length - tip, butt, d, r, share, False),
            (log.Index, (length - tip) / 2, tip, d, top, r, share, True),
        ]
    i, shift, length, butt, top, r, share, is_tip = map(
        np.array, zip(*(part for part in parts if part[2] > 0), strict=True)
    )
    whole = LOGS[i]
    x, y = whole.x + shift * whole.axis_x, whole.y + shift * whole.axis_y
    columns = (x, y, whole.azimuth_deg, length, butt, top, r)
    volume = fs.Logs(*columns).volume * is_tip  # only a tip part keeps the taper equation
    volume = np.where(is_tip, volume, whole.volume - np.bincount(i, volume)[i])
    return fs.Logs(*columns, share=share, part_volume=volume)


@pytest.mark.parametrize(
    "row",
    list(ROWS[ROWS.method.str.endswith("pds")].itertuples()),
    ids=lambda row: f"{row.method}-{row.pds_type}-{row.attribute}",
)
def test_sampsurf(row):
    logs, attribute = LOGS, NAMES.get(row.attribute, row.attribute)
    design = fs.PerpendicularDistance(
        10_000 / (2 * row.k_pds),
        NAMES.get(row.pds_type, row.pds_type),
        estimator="general" if "omnibus" in row.method else "horvitz_thompson",
    )
    if row.method in BOUNDS:
        mean, sd, point = BOUNDS[row.method]
    else:
        design = replace(design, limit_m=row.distance_limit_m)
        mean, sd, point = (4e-3, 0.12, 0.3) if attribute == "count" else (4e-3, 1e-2, 2e-2)
        if row.method == "dlpds" or attribute == "count":  # sampSurf makes two logs of one
            logs = cut_at_limit(row.k_pds, row.distance_limit_m)
            attribute = {"count": "share", "volume": "part_volume"}.get(attribute, attribute)
    if (row.method, row.pds_type, attribute) == ("pds", "surface_area", "volume"):
        # sampSurf divides by a total surface that includes the slope of the taper.
        attribute, scaled = "scaled", LOGS.volume * LOGS.surface_area / TABLE.surface_area_m2
        logs = fs.Logs(**LOGS.to_frame(), scaled=scaled)

    surface = fs.surface(design, logs, HECTARE, attribute)
    found = surface.mean, surface.values.std(ddof=1), surface.values.max()
    exact = 5e-4 if attribute == "scaled" else 1e-9
    assert found == pytest.approx((row.exact_mean, row.exact_sd, row.exact_max), rel=exact)
    assert found[0] == pytest.approx(row.mean, rel=mean)
    assert found[1] == pytest.approx(row.sd, rel=sd)
    points = POINTS[(POINTS.surface_id == row.surface_id) & (POINTS.polygon_effect == 0)]
    estimates = fs.evaluate(design, logs, HECTARE, attribute, at=points[["x", "y"]])
    np.testing.assert_allclose(estimates, points.estimate, rtol=point)


def awkward_logs():
    shape = {"depth_ratio": [1, 0.5, 1.2], "slope_deg": [0, 0, 30], "top_density_kg_m3": 100}
    return fs.Logs(
        [50] * 3, 50, [0, 37, 200], [3, 9, 14], [20, 60, 30], [15, 5, 35], [1, 3, 6],
        density_kg_m3=400, **shape,
    )  # fmt: skip


@pytest.mark.parametrize("attribute", ATTRIBUTES)
@pytest.mark.parametrize("size", FACTORS)
def test_weights_are_within_a_millionth_of_one(size, attribute):
    design = fs.PerpendicularDistance(FACTORS[size], size)
    result = fs.audit(design, awkward_logs(), HECTARE, attribute, tolerance=1e-6)
    np.testing.assert_allclose(result.weights, 1, atol=1e-6)


def test_the_audit_catches_a_size_measured_at_the_middle():
    @dataclass(frozen=True)
    class Middle(fs.PerpendicularDistance):
        def density(self, logs, at, attribute):
            tallied = super().density(logs, at, "volume")
            return tallied / logs.along("volume", logs.length_m / 2)

    cone = fs.Logs(50, 50, 20, 8, 40, 0)
    assert fs.audit(Middle(100), cone, HECTARE, "length").weights == pytest.approx(4 / 3, abs=1e-3)


def sawn_volume(logs, h_m):
    return logs.along("volume", h_m) * (logs.along("coverage", h_m) > 0.18)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("limit_m", [None, 2])
@pytest.mark.parametrize("attribute", ["count", "biomass", sawn_volume])
def test_forks_limits_and_own_functions_are_unbiased(attribute, limit_m, estimator):
    fork = fs.Logs.from_centre_lines(
        log=1,
        branch=[0, 0, 0, 1, 1],
        x=[45, 49, 55, 49, 52],
        y=[50, 51, 50, 51, 53],
        z=[0, 0.5, 2, 0.5, 0],
        diam_cm=[40, 30, 10, 20, 8],
        density_kg_m3=[400, 300, 200, 300, 350],
    )
    design = fs.PerpendicularDistance(100, limit_m=limit_m, estimator=estimator)
    for logs in (fork, awkward_logs()):
        result = fs.audit(design, logs, HECTARE, attribute, tolerance=1e-4)
        np.testing.assert_allclose(result.weights, 1, atol=1e-4)


@pytest.mark.parametrize(
    ("size", "attribute", "depth_cm", "summand"),
    [
        ("volume", "count", 30, 1 / (np.pi * 0.15**2 * 8)),
        ("volume", "length", 30, 1 / (np.pi * 0.15**2)),
        ("volume", "surface_area", 30, 400 / 30),
        ("volume", "coverage", 12, 400 / (np.pi * 12)),
        ("volume", "biomass", 12, 350),
        ("coverage", "count", 12, 100 / (30 * 8)),
        ("coverage", "length", 12, 100 / 30),
        ("coverage", "surface_area", 30, np.pi),
        ("coverage", "volume", 12, np.pi * 12 / 400),
        ("surface_area", "volume", 30, 30 / 400),
    ],
)
def test_field_formulas(size, attribute, depth_cm, summand):
    log = fs.Logs(50, 50, 0, 8, 40, 20, depth_ratio=depth_cm / 30, density_kg_m3=350)
    found = fs.evaluate(fs.PerpendicularDistance(70, size), log, HECTARE, attribute, at=(51, 50))
    assert found == pytest.approx(70 * summand)


@pytest.mark.parametrize("seed", range(3))
def test_against_a_plain_loop(seed):
    tract = fs.Tract.rectangle(50, 40)
    logs, at = fs.synthetic_logs(tract, seed=seed), tract.random_points(150, seed + 10)
    expected = np.zeros(len(at))
    for log in logs.to_frame().itertuples():
        direction = 1j * np.exp(-1j * np.radians(log.azimuth_deg))
        butt = complex(log.x, log.y) - direction * log.length_m / 2
        for i, point in enumerate(at):
            seen = (complex(*point) - butt) / direction
            if 0 <= seen.real <= log.length_m:
                taper = (1 - seen.real / log.length_m) ** (2 / log.solid_type)
                diam = log.top_diam_cm + (log.butt_diam_cm - log.top_diam_cm) * taper
                limit = min(125 * np.pi * (diam / 200) ** 2, 6)
                expected[i] += (abs(seen.imag) <= limit) * 2000 / (2 * limit * log.length_m)
    found = fs.evaluate(fs.PerpendicularDistance(40, limit_m=6), logs, tract, "count", at=at)
    assert expected.any()
    np.testing.assert_allclose(found, expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("correction", "weights"),
    [(None, [0.6, 0.75]), ("walkthrough", [1, 0.75]), ("mirage", [1, 1]), ("buffer", [1, 1])],
)
def test_boundary(correction, weights):
    # Both zones reach 5 m; one log lies along the edge, and a quarter of the other is over it.
    logs = fs.Logs([50, 50], [1, 2], [90, 0], 8, 25, 25)
    design = fs.PerpendicularDistance(250, "coverage", correction)
    assert fs.audit(design, logs, HECTARE, "volume").weights == pytest.approx(weights, abs=1e-3)


@pytest.mark.parametrize(("origin", "tolerance"), [(0, 1e-6), (6e6, 2e-5)])
def test_the_count_of_a_cone_is_audited_as_well_as_rounding_allows(origin, tolerance):
    tract = fs.Tract(shapely.box(origin, origin, origin + 100, origin + 100))
    cone = fs.Logs(origin + 50, origin + 50, 37, 8, 40, 0)
    result = fs.audit(fs.PerpendicularDistance(50), cone, tract, "count", tolerance=tolerance)
    assert result.weights == pytest.approx(1, abs=tolerance)


def test_a_point_on_a_sharp_tip_and_no_logs_tally_nothing():
    cone, design = fs.Logs(50, 50, 0, 8, 40, 0), fs.PerpendicularDistance(50)
    assert fs.evaluate(design, cone, HECTARE, "count", at=(50, 54)) == 0
    assert fs.surface(design, fs.Logs([], [], [], [], [], []), HECTARE, sawn_volume, 5).mean == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"factor": 0}, "factor must be"),
        ({"size": "volum"}, "Did you mean 'volume'"),
        ({"limit_m": -1}, "limit_m must be"),
        ({"estimator": "ht"}, "Unknown estimator"),
        ({"correction": "zone_area"}, "circular inclusion zone"),
    ],
)
def test_bad_designs(arguments, message):
    with pytest.raises(ValueError, match=message):
        fs.PerpendicularDistance(**{"factor": 50} | arguments)


def test_limiting_distances():
    design = fs.PerpendicularDistance(50, limit_m=10)
    np.testing.assert_allclose(design.limiting_distance_m([20, 90]), [np.pi, 10])
    assert design.limiting_distance_m(20, depth_cm=10) == pytest.approx(np.pi / 2)
    assert fs.PerpendicularDistance(500, "surface_area").limiting_distance_m(10) == pytest.approx(
        np.pi
    )
    with pytest.raises(ValueError, match="not negative"):
        design.limiting_distance_m([20, -1])


def test_unsuitable_populations():
    with pytest.raises(ValueError, match="no diameters"):
        fs.surface(fs.PerpendicularDistance(50), fs.Logs(5, 5, 0, 3), HECTARE, "length")
    with pytest.raises(TypeError, match="samples Logs, not Trees"):
        fs.surface(fs.PerpendicularDistance(50), fs.Trees(5, 5), HECTARE, "count")


@pytest.mark.parametrize("origin", [(0, 0), (650_000, 6_500_000)])
@pytest.mark.parametrize("size", ["volume", "coverage"])
@pytest.mark.parametrize("attribute", ["count", "length"])
def test_sharp_tips_are_audited_within_the_stated_error(origin, size, attribute):
    x, y = origin
    tract = fs.Tract(shapely.box(x, y, x + 100, y + 100))
    azimuth, solid_type = np.reshape(np.meshgrid([0, 37, 90], [0.5, 1, 2]), (2, -1))
    pointed = fs.Logs(np.full(9, x + 50.3), y + 50.1, azimuth, 8, 40, 0, solid_type)
    design = fs.PerpendicularDistance(FACTORS[size], size)
    audit = fs.audit(design, pointed, tract, attribute, tolerance=1e-6)
    assert audit.weights == pytest.approx(1, abs=1e-6)
    assert not audit.biased.any()

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import forestsampling as fs

REFERENCE = Path(__file__).parents[1] / "reference" / "sampsurf"
SURFACES = pd.read_csv(REFERENCE / "surfaces.csv").query("method == 'sausage'")
NAMES = {"density": "count", "coverage_area": "coverage"}
TRACT = fs.Tract.rectangle(100, 100)


@pytest.fixture(scope="module")
def reference_logs():
    table = pd.read_csv(REFERENCE / "logs.csv")
    shape = table[["length_m", "butt_diam_cm", "top_diam_cm", "solid_type"]]
    # sampSurf's surface area has a slope term that the integral of the circumference lacks.
    return fs.Logs(
        table.x, table.y, 90 - np.degrees(table.angle_rad), **shape, skin=table.surface_area_m2
    )


@pytest.mark.parametrize("row", list(SURFACES.itertuples()), ids=list(SURFACES.attribute))
def test_matches_sampsurf(row, reference_logs):
    attribute = (NAMES | {"surface_area": "skin"}).get(row.attribute, row.attribute)
    design = fs.Sausage(row.radius_m)
    values = fs.surface(design, reference_logs, TRACT, attribute).values
    found = [values.mean(), values.std(ddof=1), values.max()]
    exact = pd.read_csv(REFERENCE / "exact_geometry.csv", index_col=0).loc[row.surface_id]
    assert reference_logs.total(attribute) == pytest.approx(row.true_total, rel=1e-12)
    assert found == pytest.approx([row.mean, row.sd, row.max], rel=1e-3)
    assert found == pytest.approx(
        [exact.exact_mean, exact.exact_sd, exact.exact_max],
        rel=5e-4 if attribute == "skin" else 1e-11,
    )
    points = pd.read_csv(REFERENCE / "points.csv").query(
        f"surface_id == {row.surface_id} and polygon_effect == 0"
    )
    estimates = fs.evaluate(design, reference_logs, TRACT, attribute, at=points[["x", "y"]])
    assert len(points) > 30
    assert estimates == pytest.approx(points.estimate.to_numpy(), rel=1e-11)


def test_tally_and_area_agree_with_shapely():
    log = fs.Logs(x=50, y=50, azimuth_deg=30, length_m=20)
    axis = shapely.LineString([(45, 50 - 75**0.5), (55, 50 + 75**0.5)])
    at = TRACT.random_points(5000)
    tallied = fs.evaluate(fs.Sausage(9), log, TRACT, "count", at) > 0
    assert np.array_equal(tallied, shapely.distance(axis, shapely.points(at)) <= 9)
    assert fs.Sausage(9).inclusion_area(20) == pytest.approx(axis.buffer(9, 512).area, rel=1e-5)


@pytest.mark.parametrize("correction", ["buffer", "mirage", "walkthrough"])
def test_corrections_restore_what_the_edge_takes(correction):
    log = fs.Logs(x=50, y=0, azimuth_deg=35, length_m=8)
    assert fs.audit(fs.Sausage(5), log, TRACT, "count").weights == pytest.approx(0.5, abs=1e-3)
    corrected = fs.audit(fs.Sausage(5, correction), log, TRACT, "count")
    assert corrected.weights == pytest.approx(1, abs=1e-3)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="radius_m must be finite and above zero"):
        fs.Sausage(0)
    with pytest.raises(ValueError, match="needs a circular inclusion zone"):
        fs.Sausage(5, "zone_area")
    with pytest.raises(ValueError, match="length_m must be above 0 and finite; see rows 1, 2"):
        fs.Sausage(5).inclusion_area([3, 0, np.nan])
    with pytest.raises(TypeError, match="samples Logs, not Trees"):
        fs.evaluate(fs.Sausage(5), fs.Trees(x=5, y=5), TRACT, "count", at=(5, 5))

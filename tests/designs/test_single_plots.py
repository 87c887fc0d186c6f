from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import forestsampling as fs
from oracles import POLYGONS

REFERENCE = Path(__file__).parents[1] / "reference" / "sampsurf"
SURFACES = pd.read_csv(REFERENCE / "surfaces.csv").merge(
    pd.read_csv(REFERENCE / "exact_geometry.csv")
)
TREE_ROWS = list(SURFACES[SURFACES.stems != "logs"].itertuples())
POINTS = pd.read_csv(REFERENCE / "points.csv").query("polygon_effect == 0")
HECTARE = fs.Tract.rectangle(100, 100)


@pytest.mark.parametrize("row", TREE_ROWS, ids=lambda r: f"{r.method}-{r.boundary}-{r.attribute}")
def test_against_sampsurf(row):
    stems = pd.read_csv(REFERENCE / f"{row.stems}.csv")
    trees = fs.Trees(stems.x, stems.y, stems.dbh_cm, volume=stems.volume_m3)
    correction = None if row.boundary == "none" else row.boundary
    if row.method == "circular_plot":
        design = fs.CircularPlot(row.radius_m, correction)
    else:
        design = fs.AngleCount(row.baf_m2_ha, correction)
    attribute = "count" if row.attribute == "density" else row.attribute
    found = fs.surface(design, trees, HECTARE, attribute, cell_m=0.5)
    sd = found.std * np.sqrt(row.n_cells / (row.n_cells - 1))
    assert found.truth == pytest.approx(row.true_total, rel=1e-12)
    assert (found.mean, sd) == pytest.approx((row.mean, row.sd), rel=1e-3)
    exact = (row.exact_mean, row.exact_sd, row.exact_max)
    assert (found.mean, sd, found.values.max()) == pytest.approx(exact, rel=1e-11)
    points = POINTS[POINTS.surface_id == row.surface_id]
    estimates = fs.evaluate(design, trees, HECTARE, attribute, points[["x", "y"]])
    assert estimates == pytest.approx(points.estimate, rel=1e-11)


@pytest.mark.parametrize(
    ("correction", "expected"),
    [
        (None, (0.25, 0.5)),
        ("walkthrough", (0.5, 1)),
        ("walkabout", (1, 1)),
        ("mirage", (1, 1)),
        ("zone_area", (1, 1)),
        ("buffer", (1, 1)),
    ],
)
@pytest.mark.parametrize("origin", [(0, 0), (747_000, 4_309_000)], ids=["local", "utm"])
def test_stems_exactly_on_a_corner_and_on_a_side_of_a_tilted_tract(correction, expected, origin):
    polygon = shapely.transform(POLYGONS["tilted"], lambda xy: xy + origin)
    a, b = shapely.get_coordinates(polygon)[:2]
    trees = fs.Trees(*np.transpose([a, (a + b) / 2]), dbh_cm=[30, 50])
    found = fs.audit(fs.AngleCount(4, correction), trees, fs.Tract(polygon), "basal_area", 1e-5)
    assert found.weights == pytest.approx(expected, abs=1e-5)


def test_a_point_that_rounding_puts_outside_keeps_its_mirage():
    at = [(50, 0), (50, -1e-7)]
    found = fs.evaluate(fs.CircularPlot(8, "mirage"), fs.Trees(50, 2), HECTARE, "count", at)
    assert found == pytest.approx(2e4 / (64 * np.pi))


def test_mirage_mirrors_again_when_a_zone_is_wider_than_the_tract():
    trees, tract = fs.Trees([10, 1], [6, 11], dbh_cm=[100, 33]), fs.Tract.rectangle(20, 12)
    arguments = fs.AngleCount(1, "mirage"), trees, tract, "count"
    assert fs.audit(*arguments).weights == pytest.approx(1, abs=1e-3)
    assert fs.surface(*arguments, cell_m=0.1).mean == pytest.approx(2, abs=1e-3)
    with pytest.raises(ValueError, match="too many mirror images"):
        fs.audit(fs.CircularPlot(500, "mirage"), trees, tract, "count")


def test_an_angle_count_never_sees_a_stem_without_girth():
    trees = fs.Trees([50, 60], [50, 50], dbh_cm=[0, 20])
    found = fs.audit(fs.AngleCount(4, "zone_area"), trees, HECTARE, "count")
    assert found.weights == pytest.approx([0, 1])
    assert fs.evaluate(fs.AngleCount(4), trees, HECTARE, "count", [(50, 50)]) == 0

"""Joined rows, field coordinates, and points or expansion by area."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from shapely import LineString, Point

import forestsampling as fs

BENT = {
    "a": LineString([(0, 0), (0, 30), (40, 30)]),
    "b": LineString([(3, 0), (3, 27), (40, 27)]),
    "c": LineString([(6, 0), (6, 24)]),
}


def test_a_table_is_joined_up_one_row_and_down_the_next():
    joined = fs.rows.join_rows([10, 2, 2, 1], [1, 2, 6, 3], 8, volume=[1, 2, 3, 4])
    assert joined.position_m.tolist() == [17, 14, 10, 3]
    assert (joined.length_m, joined.total("volume")) == (24, 10)
    back = joined.locate(joined.position_m)
    assert (back.row.tolist(), back.along_m.tolist()) == ([10, 2, 2, 1], [1, 2, 6, 3])


def test_rows_without_trees_count_towards_the_length():
    joined = fs.rows.join_rows(["z"], [1], pd.Series({"empty": 5, "z": 4}))
    assert (joined.length_m, joined.position_m.tolist()) == (9, [8])


def test_rows_that_run_from_tree_to_tree_stay_unbiased():
    joined = fs.rows.join_rows([1, 1, 2, 2, 3, 3], [0, 0.3, 0, 0.3, 0, 0.3], 0.3)
    result = fs.rows.moments(joined, "ducey", trees=2)
    assert (result.mean, result.variance) == pytest.approx((6, 0))


def test_points_on_bent_lines():
    joined = fs.rows.join_lines(BENT)
    found = joined.locate([0, 40, 75, 130, 140, 158])
    assert found.row.tolist() == list("aabbcc")
    expected = [(0, 0, 0), (10, 30, 90), (35, 27, 270), (3, 4, 180), (6, 6, 0), (6, 24, 0)]
    assert found[["x", "y", "azimuth_deg"]].to_numpy() == pytest.approx(np.array(expected))
    at = joined.random_points(200)
    assert joined.nearest(joined.locate(at)[["x", "y"]]) == pytest.approx(at)


def test_trees_move_to_the_nearest_line():
    trees = fs.Trees(x=[0.4, 20], y=[5, 26.5], dbh_cm=[20, 20])
    joined = fs.rows.join_lines(BENT, trees)
    assert (joined.row.tolist(), joined.position_m.tolist()) == (["a", "b"], [5, 90])
    assert joined[1:].locate([90]).x.tolist() == [20]
    assert joined.total("basal_area") == trees.total("basal_area")


def test_waypoints(tmp_path):
    # UTM zone 17 puts its central meridian, 81° W, at 500 km east, with a scale of 0.9996.
    joined = fs.rows.join_lines([LineString([(500_000, 0), (500_000, 200)])], crs="EPSG:32617")
    for _ in range(2):  # the second time replaces the file
        path = joined.write_points([0, 110.574 * 0.9996], tmp_path / "points.gpx")
    first, second = ElementTree.parse(path).findall("{*}wpt")
    assert (float(second.get("lon")), float(second.get("lat"))) == pytest.approx((-81, 0.001), 1e-5)
    assert first.find("{*}name").text == "P001"
    assert second.find("{*}desc").text == "Row 1, 110.5 m from its start; face 0°"
    assert pd.read_csv(joined.write_points([7], tmp_path / "points.csv")).y[0] == pytest.approx(7)


def test_points_by_area_favour_the_rows_beside_a_removed_one():
    block = fs.rows.synthetic_plantation(rows=8, response=1)
    exact = fs.rows.moments(block, "ducey", "volume", placement="area")
    # Widths of 1.5, 1, 1, 1.5 and volumes of 2, 1, 1, 2 give (8 / 5) / (6 / 4).
    assert exact.relative_bias == pytest.approx(1 / 15, abs=0.01)
    land = fs.Tract.rectangle(30, 80 * 1.83).random_points(40_000)
    found = fs.rows.evaluate(block, "ducey", "volume", at=block.nearest(land))
    error = found.std() / 200
    assert abs(found.mean() - exact.mean) < 4 * error < exact.bias / 4


def test_widths_undo_the_bias_of_points_by_area():
    block = fs.rows.synthetic_plantation(response=1)
    both = {"placement": "area", "expansion": "area"}
    assert abs(fs.rows.moments(block, "ducey", "volume", **both).relative_bias) < 1e-12
    assert fs.rows.moments(block, "ducey", "volume", expansion="area").relative_bias < -0.01
    found = fs.rows.simulate(block, "ducey", "volume", **both)
    assert abs(found.bias) < 4 * found.mean_error


@pytest.mark.parametrize("remove_every", [None, 2, 3])
def test_rows_of_equal_width_have_no_such_bias(remove_every):
    block = fs.rows.synthetic_plantation(remove_every=remove_every)
    assert abs(fs.rows.moments(block, "ducey", "volume", placement="area").relative_bias) < 1e-12


def test_equation_24_by_hand():
    joined = fs.rows.join_rows([1, 2], [4, 4], 10, width_m={1: 2, 2: 5})
    # The outcomes of points in 0-4, 4-10, 10-16 and 16-20 m.
    chance = np.array([0.2, 0.3, 0.3, 0.2])
    trees, area = np.array([1, 1, 1, 0]), np.array([12 * 2, 4 * 2, 4 * 5, 4 * 5])
    expected = chance @ (70 * np.add.outer(trees, trees) / np.add.outer(area, area)) @ chance
    found = fs.rows.moments(joined, "ng_rm", trees=1, points=2, expansion="area")
    assert found.mean == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fs.rows.join_rows([1, 2], [9, 1], {1: 8, 2: 20}), "beyond the end"),
        (lambda: fs.rows.join_rows([1, 2], [-1, 1], 8), "position_m is negative"),
        (lambda: fs.rows.join_rows([1, 2], [1, 1], {1: 8}), "no entry for row 2"),
        (lambda: fs.rows.join_rows([1, np.nan], [1, 1], 8), "its row is missing"),
        (lambda: fs.rows.join_rows([1, 2], [1, 1], [8, 8]), "dictionary"),
        (lambda: fs.rows.join_rows([1], [1], 8).nearest([(0, 0)]), "no coordinates"),
        (lambda: fs.rows.join_lines([Point(0, 0)]), "LineString"),
        (lambda: fs.rows.join_lines(BENT, crs=4326), "must be in metres"),
        (lambda: fs.rows.join_lines(BENT, fs.Trees(x=[9], y=[5])), "up to 3.0 m"),
        (lambda: fs.rows.join_lines(BENT).write_points([1], "p.gpx"), "no coordinate system"),
        (lambda: fs.rows.join_lines(BENT).write_points([1], "p.doc"), "Choose from"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()

import pickle

import numpy as np
import pytest
from scipy.spatial import KDTree

import forestsampling as fs
from oracles import POLYGONS


def test_subsets_keep_their_columns_and_row_numbers():
    trees = fs.Trees([1, 2, 3, 4], 0, [10, 20, 30, 40], volume=[1, 2, np.nan, 4], tag=list("abcd"))
    subset = pickle.loads(pickle.dumps(trees[trees.dbh_cm > 10][1:]))
    assert subset.to_frame().tag.tolist() == ["c", "d"]
    assert subset.total("basal_area") == pytest.approx(np.pi * (0.15**2 + 0.2**2))
    with pytest.raises(ValueError, match="Tree row 2: volume is missing"):
        subset.total("volume")


def test_trees_do_not_change_with_the_callers_array():
    x = np.array([1.0, 2.0])
    trees = fs.Trees(x, x)
    x[0] = 9
    assert trees.x[0] == 1
    with pytest.raises(AttributeError, match="cannot be changed"):
        trees.x = x


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fs.Trees([1, 2], [1, 2, 3]), "y has shape"),
        (lambda: fs.Trees([1, np.inf], [1, 2]), "row 1: x is missing or infinite"),
        (lambda: fs.Trees([1, 2], [1, 2], [5, -1]), "row 1: dbh_cm is negative"),
        (lambda: fs.Trees([1, 2], [1, 2], [5, None]), "row 1: dbh_cm is not a number"),
        (lambda: fs.Trees(1, 1, count=3), "reserved"),
        (lambda: fs.Trees(1, 1).total("basal_area"), "no 'dbh_cm'"),
        (lambda: fs.Trees(1, 1, volume=2).total("volumes"), "Did you mean 'volume'"),
        (lambda: fs.Trees(1, 1, species="oak").total("species"), "not a number"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("pattern", ["random", "clustered", "edge"])
def test_made_up_stands_fill_the_tract_and_follow_the_seed(pattern):
    tract = fs.Tract(POLYGONS["holed"])
    first, again, other = (fs.synthetic_trees(tract, 500, pattern, seed=s) for s in (1, 1, 2))
    assert len(first) == len(first.within(tract)) == round(500 * tract.area_ha)
    assert first.to_frame().equals(again.to_frame())
    assert not first.to_frame().equals(other.to_frame())


def test_patterns_are_what_they_are_called():
    tract = fs.Tract.rectangle(400, 400)

    def measure(pattern):
        trees = fs.synthetic_trees(tract, 500, pattern, scale_m=5)
        points = np.column_stack([trees.x, trees.y])
        nearest = KDTree(points).query(points, 2)[0][:, 1].mean() * 2 * np.sqrt(0.05)
        return nearest, np.mean(tract.edge_distance(points) < 5) / (1 - (390 / 400) ** 2)

    assert measure("random") == pytest.approx((1, 1), abs=0.15)  # Clark and Evans' ratio is 1
    assert measure("clustered")[0] < 0.8
    assert measure("edge")[1] == pytest.approx((1 + 3 * (1 - 1 / np.e)) / 1.146, rel=0.1)

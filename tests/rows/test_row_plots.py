"""The figures of rows show what the estimators use."""

import numpy as np
import pytest
from matplotlib.colors import to_hex

import forestsampling as fs

ROW = fs.rows.Row([1, 3, 7, 8], 10)


@pytest.mark.parametrize(
    ("method", "trees", "at", "taken", "bars"),
    [
        ("ducey", 4, 7.5, [3, 7, 8], [[3, 8], [7, 10]]),
        ("g_mr", 2, 2, [1, 3], [[1, 7]]),
        ("ng_rm", 3, 7.5, [1, 8], [[8, 10], [0, 3]]),
        ("fixed_length", 2, 2, [3, 7], [[2, 7]]),
        ("fixed_length", 1, 3, [], [[3, 5.5]]),
    ],
)
def test_sample_diagram(method, trees, at, taken, bars):
    ax = fs.plots.rows.sample_diagram(ROW, method, trees, at)
    green = [to_hex(c).upper() == fs.plots.COLOURS["green"] for c in ax.collections[0].get_fc()]
    assert ROW.position_m[green].tolist() == taken
    assert [list(line.get_xdata()) for line in ax.lines[2:]] == bars


def test_steps_and_curves():
    steps = fs.plots.rows.estimate_steps(ROW, "ducey", trees=2).patches[0].get_data()
    assert steps.values.tolist() == [5, 5, 2.5, 10, 2.5]
    curve = fs.plots.rows.method_curves(fs.rows.compare(ROW, trees=[2, 4], points=1)).lines[0]
    assert curve.get_ydata()[0] == pytest.approx(100 * np.sqrt(5.25) / 4)


def test_the_map_puts_trees_where_they_stand():
    block = fs.rows.synthetic_plantation(rows=4, planted=5)
    ax = fs.plots.rows.plantation_map(block, tract=fs.Tract.rectangle(15, 5 * 1.83))
    assert np.asarray(ax.collections[-1].get_offsets()) == pytest.approx(np.c_[block.x, block.y])
    assert [p.get_path().get_extents().width for p in ax.patches] == pytest.approx([4.5, 3, 3, 4.5])


def test_no_point_on_the_map_hides_another():
    block = fs.rows.synthetic_plantation(rows=4, planted=20)
    labels = fs.plots.rows.plantation_map(block, [5, 20, 5.1]).texts
    assert [label.get_text() for label in labels] == ["1, 3", "2"]
    assert labels[1].get_position() == pytest.approx((block.x[0], 20))

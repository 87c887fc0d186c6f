import numpy as np
import pytest

import forestsampling as fs


def test_the_puzzle_map_names_the_trees_of_its_panel(appendix):
    texts = {text.get_text() for text in fs.plots.panels.puzzle_map(appendix, 1).texts}
    assert texts == set("ABCD")
    simple = fs.panels.puzzle(fs.AngleCount(3), appendix.stand[[3]], appendix.tract)
    assert {text.get_text() for text in fs.plots.panels.puzzle_map(simple).texts} == set("Dab")


@pytest.mark.parametrize(
    ("years", "trees"), [([1, 6], "AC"), ([4], ""), ([10], "ABE"), ([], "ABCDE")]
)
def test_a_partition_shows_the_trees_that_it_can_hold(appendix, years, trees):
    ax = fs.plots.panels.partition_map(appendix, years)
    assert "".join(text.get_text() for text in ax.texts) == trees


def test_a_partition_has_one_panel(appendix):
    with pytest.raises(ValueError, match="different panels"):
        fs.plots.panels.partition_map(appendix, [1, 2])


def test_maps_draw_on_a_tract_with_holes(stand, awkward):
    puzzle = fs.panels.puzzle(fs.AngleCount(9), stand[:8], awkward, 3)
    ax = fs.plots.panels.estimate_map(puzzle, "count", 2)
    assert len(ax.collections[0].get_paths()) >= 8
    assert fs.plots.panels.volumes(puzzle, 2, at=(5, 5)).get_zlim() == (0.5, 7.5)


def test_the_charts_show_values_per_hectare(stand, awkward):
    bars = fs.plots.panels.change_chart(stand, awkward, "volume").patches
    net = stand.totals("volume").diff().sum() / awkward.area_ha
    assert sum(bar.get_height() for bar in bars) == pytest.approx(net)
    study = fs.panels.study(fs.AngleCount(4), stand, awkward, "volume", [3], 5, 20)
    (line,) = fs.plots.panels.study_chart(study, "moving_average", "lag").lines
    totals = stand.totals("volume") / awkward.area_ha
    np.testing.assert_allclose(line.get_ydata(), (totals.rolling(3).mean() - totals).dropna())

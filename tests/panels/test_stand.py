import pickle

import numpy as np
import pytest

import forestsampling as fs


def test_components_of_the_appendix(appendix):
    table = appendix.stand.components("count")
    assert table.harvest[table.harvest != 0].to_dict() == {4: -1}
    assert table.mortality[table.mortality != 0].to_dict() == {10: -1}
    assert table.ingrowth[table.ingrowth != 0].to_dict() == {3: 1, 10: 1}


def test_components_add_up_and_all_occur(stand):
    table = stand.components("volume")
    np.testing.assert_allclose(table.sum(axis=1), stand.totals("volume").diff()[1:])
    assert np.sign(table.sum()).tolist() == [1, -1, 1, -1, -1]


def test_the_generator_keeps_its_rates():
    tract = fs.Tract.rectangle(500, 400)
    stand = fs.panels.synthetic_stand(tract, 3, mortality=0.1, ingrowth=0.05, harvest_year=3)
    change, count = stand.components("count"), stand.totals("count")
    assert change.mortality[2] / count[1] == pytest.approx(-0.1, abs=0.015)
    assert change.ingrowth[2] / count[1] == pytest.approx(0.05, abs=0.01)
    assert change.harvest[3] / count[2] == pytest.approx(-0.3 * 0.9, abs=0.025)
    growth = np.diff(stand.dbh_cm[stand.present.all(axis=1)])[:, 0]
    assert growth[growth > 0].mean() == pytest.approx(0.4, abs=0.015)
    assert (growth < 0).mean() == pytest.approx(0.05, abs=0.015)
    np.testing.assert_allclose(stand.at(1).volume, fs.synthetic_trees(tract, 300).volume)


def test_subsets_calendar_years_and_columns():
    stand = fs.panels.Stand(
        [1, 2, 30],
        [1, 2, 3],
        [[9, 11], [5, 6], [20, 0]],
        ids=["007", "b", "c"],
        first_year=2008,
        species=["oak", "ash", "oak"],
        height=[[8, 9], [4, 5], [15, np.nan]],
    )
    assert stand.totals("height").to_dict() == {2008: 27, 2009: 14}
    assert stand.above(10).dbh_cm.tolist() == [[0, 11], [20, 0]]
    assert stand.within(fs.Tract.rectangle(10, 10)).ids.tolist() == ["007", "b"]
    assert stand[stand.species == "oak"].at(2009).height.tolist() == [9]
    assert len(pickle.loads(pickle.dumps(stand)).to_frame()) == 5
    with pytest.raises(ValueError, match="species is not a number"):
        stand.amount("species")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dbh_cm": [20, 30]}, "a column for each year"),
        ({"dbh_cm": [[20, 30]]}, "a row for each of the 2 trees"),
        ({"dbh_cm": [[20], [30, 31]]}, "equal length"),
        ({"dbh_cm": [[20], [np.nan]]}, "row 1: dbh_cm is missing.*Use 0"),
        ({"dbh_cm": [[-1], [20]]}, "negative"),
        ({"ids": ["a", "a"]}, "name of its own"),
        ({"volume": [[1, 2], [3, 4]]}, "volume has shape"),
        ({"harvested": ["yes", "no"]}, "True or False"),
    ],
)
def test_bad_stands(change, message):
    with pytest.raises(ValueError, match=message):
        fs.panels.Stand(**{"x": [1, 2], "y": [1, 2], "dbh_cm": [[20], [30]]} | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"mortality": 5}, "fraction"), ({"harvest_year": 11}, "from 2 to 10"), ({"years": 0}, "1")],
)
def test_bad_generator_settings(change, message):
    with pytest.raises(ValueError, match=message):
        fs.panels.synthetic_stand(fs.Tract.rectangle(50, 50), **change)

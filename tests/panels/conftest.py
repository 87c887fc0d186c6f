import pandas as pd
import pytest
import shapely

import forestsampling as fs
from forestsampling.chapter import data_file


@pytest.fixture(scope="session")
def appendix():
    """The puzzle of the appendix of Roesch (2008)."""
    table = pd.read_csv(data_file("roesch_2008_trees.csv"), comment="#")
    stand = fs.panels.Stand(
        table.x, table.y, table.loc[:, "1":], ids=table.tree, harvested=table.harvested
    )
    return fs.panels.puzzle(fs.AngleCount(3), stand, fs.Tract.rectangle(40, 40), panels=5)


@pytest.fixture(scope="session")
def awkward():
    """A tract with a bay, a hole and a second part."""
    main = shapely.Polygon(
        [(0, 0), (50, 3), (48, 40), (27, 18), (4, 44)], [[(10, 8), (20, 8), (14, 17)]]
    )
    return fs.Tract(shapely.MultiPolygon([main, shapely.box(53, 5, 62, 30)]))


@pytest.fixture(scope="session")
def stand(awkward):
    return fs.panels.synthetic_stand(
        awkward, 7, 200, growth_cm=1, shrinking=0.3, ingrowth=0.05, mortality=0.05, harvest_year=4
    )

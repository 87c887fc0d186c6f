import numpy as np
import pandas as pd
import pytest

from forestsampling.chapter import data_file


def test_censuses_on_unequal_panels_of_fixed_plots(run_chapter):
    years = [2010, 2015, 2020]
    files = [data_file(f"examples/census_{year}.csv") for year in years]
    results = run_chapter(
        "continuous_inventory",
        census_files=[str(path) for path in files],
        census_years=years,
        read_options={"encoding": "utf-8", "outside": "drop"},
        tract=[50, 40],
        plot="circular",
        radius_m=4,
        panels=3,
        panel_probabilities=[0.5, 0.3, 0.2],
        attribute="count",
        points=20,
        replicates=300,
        study_panels=[2, 4, 30],
        points_per_year=4,
    )
    found = results["results"]
    assert [found["totals"][str(year)] for year in years] == [len(pd.read_csv(f)) for f in files]
    assert [row["unbiased"] for row in found["proof"]] == [True, False, False]
    assert found["proof"][2]["lowest"] == pytest.approx(11)
    assert found["piece_against_tree_form"] < 1e-7
    checks = pd.DataFrame(found["variances"])
    assert np.all(abs(checks["simulated variance"] - checks["exact variance"]) < 4 * checks["±"])
    assert [row["panels"] for row in found["study"]] == [2, 4]
    differing = {claim["name"] for claim in results["claims"] if claim["verdict"] == "differs"}
    assert differing == {"frame", "table 2, set 8", "volume", "variance, first line"}

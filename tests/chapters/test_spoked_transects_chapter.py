import numpy as np
import pandas as pd
import pytest


def test_fixed_spokes_on_a_map_of_parallel_logs(run_chapter, tmp_path):
    x, y = np.random.default_rng(1).uniform(0, 60, (2, 300))
    table = pd.DataFrame({"x": x, "y": y, "azimuth_deg": 90, "len": 200, "decay": [1, 2] * 150})
    table.to_csv(tmp_path / "logs.csv", index=False)
    results = run_chapter(
        "spoked_transects",
        logs_file=str(tmp_path / "logs.csv"),
        columns={"length_m": "len"},
        keep={"decay": 2},
        read_options={"units": {"length_m": "cm"}},
        tract=[60, 60],
        attribute="length",
        radius_m=20,
        spokes="ell",
        orientation="fixed",
        correction="mirage",
        points=5,
        replicates=500,
    )
    assert results["results"]["truth"] == 300
    rows = {row["estimator"]: row for row in results["results"]["surveys"]}
    # Only the northern spoke cuts these logs, from l r of area where 4 l r / pi is assumed.
    for name, bias in {"sausage": 0, "marginal": 100 * (np.pi / 4 - 1)}.items():
        assert rows[name]["bias (%)"] == pytest.approx(bias, abs=4 * rows[name]["its error"])

import numpy as np
import pytest
import shapely


def test_far_from_the_defaults_on_the_users_files(run_chapter, tmp_path):
    (tmp_path / "tract.csv").write_text("x,y\n0,0\n90,0\n90,30\n40,70\n0,70\n")
    stems = "".join(f"{5 + 3 * i},{2 + i},{100 + 20 * i},A\n" for i in range(12))
    (tmp_path / "stems.csv").write_text(f"gx,gy,dbh,status\n{stems}9,9,500,D\n")
    results = run_chapter(
        "cluster_plots",
        subplot="angle_count",
        baf=2,
        vectors=[[15, 0], [-15, 0]],
        tract="tract.csv",
        trees_file="stems.csv",
        columns={"x": "gx", "y": "gy", "dbh_mm": "dbh"},
        keep={"status": "A"},
        points=8,
        replicates=200,
        layout="systematic",
        seed=7,
    )["results"]
    assert results["true_total"] == pytest.approx(
        np.pi / 4 * np.sum(np.linspace(0.1, 0.32, 12) ** 2)
    )
    assert set(results["refused"]) == {"mirage", "subplot_mirage"}
    # The uncorrected bias, from the areas of the subzones inside the polygon.
    polygon, i = shapely.Polygon([(0, 0), (90, 0), (90, 30), (40, 70), (0, 70)]), np.arange(12)
    centres = shapely.points([5 + 3 * i + dx for dx in (0, 15, -15)], 2 + i)
    subzones = shapely.buffer(centres, (10 + 2 * i) / (2 * np.sqrt(2)), quad_segs=128)
    kept = (
        shapely.area(shapely.intersection(subzones, polygon)).sum() / shapely.area(subzones).sum()
    )
    assert results["relative_bias"]["none"] == pytest.approx(kept - 1, abs=1e-3)
    assert results["relative_bias"]["zone_area"] == pytest.approx(0, abs=1e-3)

import numpy as np
import pytest


def test_far_from_the_defaults(run_chapter):
    settings = {"radius_m": 25, "baf": 9, "stems_per_ha": 2000, "points": 3, "replicates": 50}
    results = run_chapter("inclusion_zones", **settings, seed=5)["results"]
    weights = [row["no correction"] for row in results["weights"]]
    assert weights == pytest.approx([1, 0.5, 0.25], abs=1e-3)
    # The mean share of a disc that is outside a square, for a uniform centre.
    lost = 8 * 0.25 / (3 * np.pi) - 0.25**2 / (2 * np.pi)
    assert results["relative_bias_uncorrected"] == pytest.approx(-lost, abs=0.02)

"""From the estimates of single points to a survey's estimate, variance and interval."""

from typing import Any

import numpy as np

from ._checks import Floats, Ints, positive


def survey_means(
    values: Floats, survey: Ints, surveys: int, sizes: Floats | None = None
) -> tuple[Floats, Floats, Ints]:
    """Return each survey's mean, its estimated variance, and its number of points.

    With cluster `sizes` these are the weighted mean and variance of Mandallaz (1991), over the
    clusters that are not void. With equal sizes they reduce to the mean and s² / m.
    """
    if sizes is None:
        sizes = np.ones(len(values))
    real = sizes > 0
    values, survey, sizes = values[real], survey[real], sizes[real]
    count = np.bincount(survey, minlength=surveys)
    size = np.bincount(survey, sizes, surveys)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.bincount(survey, sizes * values, surveys) / size
        squares = np.bincount(survey, (sizes * (values - mean[survey])) ** 2, surveys)
        variance = np.where(count > 1, squares / size**2 * count / (count - 1), np.nan)
    return mean, variance, count


def check_confidence(confidence: Any) -> None:
    if positive("confidence", confidence) >= 1:
        raise ValueError(f"confidence must be a fraction such as 0.95, not {confidence}.")


def half_width(standard_error: Any, points: Any, confidence: float) -> Any:
    """Return the half-width of Student's t interval; NaN for a single point."""
    from scipy.special import stdtrit

    counts, which = np.unique(points, return_inverse=True)
    quantile = stdtrit(np.where(counts > 1, counts - 1, np.nan), (1 + confidence) / 2)
    return standard_error * quantile[which].reshape(np.shape(points))
